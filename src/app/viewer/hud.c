#include "app/viewer/hud.h"

#define PANEL 0x10151cb8U
#define CARD 0x10151cf0U
#define TEXT 0xf4f6f8ffU
#define DIM 0xa9b4c2ffU
#define ACCENT 0xff5a36ffU
#define YELLOW 0xffd23cffU

enum { LINE_POINTS = 17, NO_WRAP = 1000 };

static const char *const help[][2] = {
    {"Left drag\nWheel\nRight drag\nShift+drag\nDouble click\nW A S D\nQ  "
     "E\nShift\nHome\nSpace\nEscape\n\n"
     "P\nC\nR\nX\nDrop a file",
     "move the ground\nzoom to the cursor\norbit (or middle, Ctrl)\nlook around\nfly there\nmove "
     "(or arrows)\n"
     "down, up\nfaster\nfirst view\nplay or pause a flight\nquit\n\n"
     "save a screenshot\nprint --camera\nrecord a flight\nmeasure with two clicks\nDEM, photo, "
     "pack, GPX"},
    {"[  ]\n,  .\n<  >\nB\nU\nTab\nF11\n\nF\nL\nH\nM\nT\nG\nZ\nI  K\nO",
     "exaggeration\nturn the sun\nlower, raise the sun\ncast shadows\nunlit\nhide the "
     "overlay\nfull screen\n\n"
     "wireframe\ntint by level\nforce H/M/L levels\nstitching method\ntaper "
     "profile\nmagnifier\nfreeze the view\n"
     "importance, classes\nocclusion"}};

typedef struct {
    Shapes *shapes;
    const Font *font;
    double width, height; // of the window
    double line, column, margin;
} Page;

// The panel is sized to the text, and placed by the share of the spare room left of and above it.
static void add_note(Page *page, double across, double down, const char *text, Ink ink)
{
    const int32_t most = max_i32((int32_t)(0.6 * page->width / page->column), 34);
    Shapes trial = {0};
    const double height =
        font_write(page->font, &trial, 0, 0, most, text, ink) * page->line + page->margin;
    double width = 0;
    for (size_t i = 0; i < trial.vertices.count; i++)
        width = fmax(width, (ceil(trial.vertices.items[i].place[0] / page->column - 0.2) + 2) *
                                page->column);
    free(trial.vertices.items);
    const double x = round(mix(page->margin, page->width - page->margin - width, across)),
                 y = round(mix(page->margin, page->height - page->margin - height, down));
    shapes_box(page->shapes, x, y, width, height, PANEL);
    font_write(page->font, page->shapes, x + page->column, y + page->margin / 2, most, text, ink);
}

static void add_readings(Page *page, const Viewer *viewer)
{
    const Session *session = viewer->session;
    const TerrainInfo *info = engine_info(session->engine);
    const Pose *pose = &viewer->control.pose;
    double xy[2];
    grid_to_crs(&info->grid, grid_locate(&info->grid, up_at(pose->place)), xy);
    char *place = info->crs[0] ? text_format("%.5f, %.5f", pose->place.lat_deg,
                                             remainder(pose->place.lon_deg, 360))
                               : text_format("%.0f, %.0f", xy[0], xy[1]);
    char *ground =
        viewer->pointing ? text_format("%.1f m", viewer->pointed.height_m) : text_format("-");
    Error missing;
    const char *state = engine_is_frozen(session->engine)                   ? "frozen "
                        : !engine_check_complete(session->engine, &missing) ? "partial"
                        : viewer->hud.settled                               ? "settled"
                                                                            : "loading";
    char *text = text_format("%s\naltitude  %.0f m\ncursor    %s\n%s %5.1f ms  F1 help", place,
                             pose->altitude_m, ground, state, viewer->hud.frame_ms);
    add_note(page, 0, 1, text, TEXT);
    free(text);
    free(ground);
    free(place);
}

static Vec3 on_dial(Vec3 centre, double radius, double angle)
{
    return (Vec3){centre.x + radius * sin(angle), centre.y - radius * cos(angle), 0};
}

static void add_compass(Page *page, double heading_deg)
{
    enum { SIDES = 40 };
    const double radius = 2 * page->line, north = -radians(heading_deg);
    const Vec3 centre = {page->width - page->margin - radius, page->margin + radius, 0};
    for (int32_t i = 0; i < SIDES; i++)
        shapes_triangle(page->shapes,
                        (Vec3[]){centre, on_dial(centre, radius, 2 * PI * i / SIDES),
                                 on_dial(centre, radius, 2 * PI * (i + 1) / SIDES)},
                        PANEL);
    for (int32_t i = 0; i < SIDES; i++)
        shapes_line(page->shapes, on_dial(centre, radius, 2 * PI * i / SIDES),
                    on_dial(centre, radius, 2 * PI * (i + 1) / SIDES), page->line / 12, DIM);
    for (int32_t south = 0; south < 2; south++) {
        const Vec3 needle[3] = {on_dial(centre, 0.48 * radius, north + south * PI),
                                on_dial(centre, 0.14 * radius, north + PI / 2),
                                on_dial(centre, 0.14 * radius, north - PI / 2)};
        shapes_triangle(page->shapes, needle, south ? TEXT : ACCENT);
        for (int32_t side = 1; side < 3; side++)
            shapes_line(page->shapes, needle[0], needle[side], 1, south ? TEXT : ACCENT);
    }
    const Vec3 letter = on_dial(centre, 0.74 * radius, north);
    font_write(page->font, page->shapes, letter.x - page->column / 2, letter.y - page->line / 2,
               NO_WRAP, "N", TEXT);
}

// The innermost window, as the raster lies: each tile's role and its level of the imagery.
static void add_window_map(Page *page, const Session *session)
{
    static const Ink inks[3] = {0xc8452ed8U, 0xa87a1cd8U, 0x2f6f4fd8U};
    const TerrainInfo *info = engine_info(session->engine);
    const ViewSettings *settings = &session->setup.settings;
    const Window *window = engine_plan(session->engine)->windows.nested;
    const double side = round(1.6 * page->line), left = page->width - page->margin - 3 * side,
                 top = page->height - page->margin - 3 * side;
    for (int32_t i = 0; i < 9; i++) {
        const int32_t column = i % 3, row = i / 3, own = window->tile_levels[i];
        const int32_t role = settings->force_levels           ? (column != 1) + (row != 1)
                             : own == window->levels[LEVEL_H] ? LEVEL_H
                             : own == window->levels[LEVEL_L] ? LEVEL_L
                                                              : LEVEL_M;
        const bool has_ground = !rect_is_empty(
            rect_overlap(node_samples(info, node_root(info)), window_tile_samples(window, i)));
        shapes_box(page->shapes, left + column * side, top + row * side, side - 1, side - 1,
                   has_ground ? inks[role] : PANEL);
        char label[16];
        snprintf(label, sizeof label, "%c%d", "HML"[role],
                 settings -> force_levels ? settings -> levels[role]
                                          : max_i32(own + info->shift, 0));
        if (has_ground)
            font_write(page->font, page->shapes, left + (column + 0.5) * side - page->column,
                       top + (row + 0.5) * side - page->line / 2, NO_WRAP, label, TEXT);
    }
}

static void add_ruler(Page *page, const Viewer *viewer)
{
    const Session *session = viewer->session;
    Vec3 ends[2];
    bool ahead = viewer->measured == 2;
    for (int32_t i = 0; i < viewer->measured; i++) {
        const Spot *spot = &viewer->ends[i];
        const Vec3 seen = camera_project(
            engine_camera(session->engine),
            grid_position(&engine_info(session->engine)->grid, spot->point,
                          spot->height_m * engine_frame(session->engine)->ground.exaggeration));
        ends[i] = (Vec3){seen.x, seen.y, 0};
        ahead = ahead && seen.z > 0;
        if (seen.z > 0)
            shapes_box(page->shapes, seen.x - page->column / 2, seen.y - page->column / 2,
                       page->column, page->column, YELLOW);
    }
    if (ahead)
        shapes_line(page->shapes, ends[0], ends[1], page->line / 8, YELLOW);
}

static void add_help(Page *page)
{
    static const int32_t starts[2][2] = {{2, 16}, {43, 49}};
    const double width = 71 * page->column, height = 19 * page->line;
    const double x = round(fmax(page->width - width, 0) / 2),
                 y = round(fmax(page->height - height, 0) / 2);
    shapes_box(page->shapes, x, y, width, height, CARD);
    for (int32_t half = 0; half < 2; half++)
        for (int32_t i = 0; i < 2; i++)
            font_write(page->font, page->shapes, x + starts[half][i] * page->column, y + page->line,
                       NO_WRAP, help[half][i], i ? TEXT : YELLOW);
}

static void add_progress(Page *page, const Opener *opener)
{
    const int32_t percent = opener_percent(opener);
    const char *name = opener_name(opener), *slash = strrchr(name, '/');
    char *text = percent < 0 ? text_format("opening")
                             : text_format("packing %s  %d%%", slash && slash[1] ? slash + 1 : name,
                                           percent);
    const double width = page->width / 3, y = round(page->height / 2 + 1.5 * page->line);
    add_note(page, 0.5, 0.5, text, TEXT);
    shapes_box(page->shapes, width, y, width, page->line / 3, PANEL);
    shapes_box(page->shapes, width, y, width * max_i32(percent, 0) / 100, page->line / 3, ACCENT);
    free(text);
}

void hud_draw(Viewer *viewer, DrawList *list)
{
    Session *session = viewer->session;
    Hud *hud = &viewer->hud;
    float scale;
    glfwGetWindowContentScale(viewer->display.window, NULL, &scale);
    const int32_t line_height = (int32_t)lrintf(LINE_POINTS * clamp_f32(scale, 1, 4));
    if (hud->font.line_height != line_height) {
        font_destroy(&hud->font, session->backend);
        hud->font = font_create(session->backend, line_height);
    }
    Page page = {
        &list->shapes, &hud->font,        list->camera.lens.width, list->camera.lens.height,
        line_height,   hud->font.advance, round(0.6 * line_height)};
    if (session->engine)
        add_ruler(&page, viewer);
    if (session->engine && !hud->hidden) {
        add_readings(&page, viewer);
        add_compass(&page, viewer->control.pose.heading_deg);
        add_window_map(&page, session);
    }
    if (viewer->recorder.stream && !hud->hidden)
        add_note(&page, 0, 0, "REC", ACCENT);
    if (hud->message[0] && !hud->hidden)
        add_note(&page, 0.5, 0, hud->message, TEXT);
    if (viewer->opener)
        add_progress(&page, viewer->opener);
    if (hud->help)
        add_help(&page);
    list->glyphs = hud->font.atlas;
}
