// What is written over the picture: readings, a compass, the window's levels, messages and help.
#include "app/window/viewer.h"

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
    Sketch sketch;
    double width, height; // of the window
    double line, column, margin;
} Page;

// The panel is sized to the text, and placed by the share of the spare room left of and above it.
static void add_note(Page *page, double across, double down, const char *text, Ink ink)
{
    const int32_t most = max_i32((int32_t)(0.6 * page->width / page->column), 34);
    Sketch trial = {.font = page->sketch.font};
    const double height = sketch_text(&trial, 0, 0, most, text, ink) * page->line + page->margin;
    double width = 0;
    for (size_t i = 0; i < trial.vertices.count; i++)
        width = fmax(width, (ceil(trial.vertices.items[i].place[0] / page->column - 0.2) + 2) *
                                page->column);
    free(trial.vertices.items);
    const double x = round(mix(page->margin, page->width - page->margin - width, across)),
                 y = round(mix(page->margin, page->height - page->margin - height, down));
    sketch_box(&page->sketch, x, y, width, height, PANEL);
    sketch_text(&page->sketch, x + page->column, y + page->margin / 2, most, text, ink);
}

static void add_readings(Page *page, const Viewer *viewer)
{
    const Session *session = viewer->session;
    const Manifest *manifest = &session->pack->manifest;
    const Pose *pose = &viewer->pilot.pose;
    double xy[2];
    grid_to_crs(&manifest->grid, grid_locate(&manifest->grid, earth_up(pose->place)), xy);
    char *place = manifest->crs[0] ? text_format("%.5f, %.5f", pose->place.lat_deg,
                                                 remainder(pose->place.lon_deg, 360))
                                   : text_format("%.0f, %.0f", xy[0], xy[1]);
    char *ground =
        viewer->pointing ? text_format("%.1f m", viewer->pointed.height_m) : text_format("-");
    Error missing;
    const char *state = session->frozen                              ? "frozen "
                        : !session_check_complete(session, &missing) ? "partial"
                        : viewer->overlay.settled                    ? "settled"
                                                                     : "loading";
    char *text = text_format("%s\naltitude  %.0f m\ncursor    %s\n%s %5.1f ms  F1 help", place,
                             pose->altitude_m, ground, state, viewer->overlay.frame_ms);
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
        sketch_triangle(&page->sketch,
                        (Vec3[]){centre, on_dial(centre, radius, 2 * PI * i / SIDES),
                                 on_dial(centre, radius, 2 * PI * (i + 1) / SIDES)},
                        PANEL);
    for (int32_t i = 0; i < SIDES; i++)
        sketch_line(&page->sketch, on_dial(centre, radius, 2 * PI * i / SIDES),
                    on_dial(centre, radius, 2 * PI * (i + 1) / SIDES), page->line / 12, DIM);
    for (int32_t south = 0; south < 2; south++) {
        const Vec3 needle[3] = {on_dial(centre, 0.48 * radius, north + south * PI),
                                on_dial(centre, 0.14 * radius, north + PI / 2),
                                on_dial(centre, 0.14 * radius, north - PI / 2)};
        sketch_triangle(&page->sketch, needle, south ? TEXT : ACCENT);
        for (int32_t side = 1; side < 3; side++)
            sketch_line(&page->sketch, needle[0], needle[side], 1, south ? TEXT : ACCENT);
    }
    const Vec3 letter = on_dial(centre, 0.74 * radius, north);
    sketch_text(&page->sketch, letter.x - page->column / 2, letter.y - page->line / 2, NO_WRAP, "N",
                TEXT);
}

// The innermost window, as the raster lies: each tile's role and its level of the imagery.
static void add_window_map(Page *page, const Session *session)
{
    static const Ink inks[3] = {0xc8452ed8U, 0xa87a1cd8U, 0x2f6f4fd8U};
    const Manifest *manifest = &session->pack->manifest;
    const Look *look = &session->setup.look;
    const Window *window = terrain_plan(session->terrain)->windows.nested;
    const double side = round(1.6 * page->line), left = page->width - page->margin - 3 * side,
                 top = page->height - page->margin - 3 * side;
    for (int32_t i = 0; i < 9; i++) {
        const int32_t column = i % 3, row = i / 3, own = window->tile_levels[i];
        const int32_t role = look->force_levels               ? (column != 1) + (row != 1)
                             : own == window->levels[LEVEL_H] ? LEVEL_H
                             : own == window->levels[LEVEL_L] ? LEVEL_L
                                                              : LEVEL_M;
        const bool has_ground = !rect_is_empty(rect_overlap(
            node_samples(manifest, node_root(manifest)), window_tile_samples(window, i)));
        sketch_box(&page->sketch, left + column * side, top + row * side, side - 1, side - 1,
                   has_ground ? inks[role] : PANEL);
        char label[16];
        snprintf(label, sizeof label, "%c%d", "HML"[role],
                 look -> force_levels ? look -> levels[role] : max_i32(own + manifest->shift, 0));
        if (has_ground)
            sketch_text(&page->sketch, left + (column + 0.5) * side - page->column,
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
            &session->camera, grid_position(&session->pack->manifest.grid, spot->point,
                                            spot->height_m * session->frame->exaggeration));
        ends[i] = (Vec3){seen.x, seen.y, 0};
        ahead = ahead && seen.z > 0;
        if (seen.z > 0)
            sketch_box(&page->sketch, seen.x - page->column / 2, seen.y - page->column / 2,
                       page->column, page->column, YELLOW);
    }
    if (ahead)
        sketch_line(&page->sketch, ends[0], ends[1], page->line / 8, YELLOW);
}

static void add_help(Page *page)
{
    static const int32_t starts[2][2] = {{2, 16}, {43, 49}};
    const double width = 71 * page->column, height = 19 * page->line;
    const double x = round(fmax(page->width - width, 0) / 2),
                 y = round(fmax(page->height - height, 0) / 2);
    sketch_box(&page->sketch, x, y, width, height, CARD);
    for (int32_t half = 0; half < 2; half++)
        for (int32_t i = 0; i < 2; i++)
            sketch_text(&page->sketch, x + starts[half][i] * page->column, y + page->line, NO_WRAP,
                        help[half][i], i ? TEXT : YELLOW);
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
    sketch_box(&page->sketch, width, y, width, page->line / 3, PANEL);
    sketch_box(&page->sketch, width, y, width * max_i32(percent, 0) / 100, page->line / 3, ACCENT);
    free(text);
}

void overlay_draw(Viewer *viewer, const Drawing *drawing)
{
    Session *session = viewer->session;
    Overlay *overlay = &viewer->overlay;
    float scale;
    glfwGetWindowContentScale(viewer->window, NULL, &scale);
    const int32_t line_height = (int32_t)lrintf(LINE_POINTS * clamp_f32(scale, 1, 4));
    if (overlay->font.line_height != line_height) {
        free(overlay->font.atlas);
        overlay->font = font_create(line_height);
    }
    Page page = {{.font = &overlay->font}, session->canvas.width,
                 session->canvas.height,   line_height,
                 overlay->font.advance,    round(0.6 * line_height)};
    if (session->terrain)
        add_ruler(&page, viewer);
    if (session->terrain && !overlay->hidden) {
        add_readings(&page, viewer);
        add_compass(&page, viewer->pilot.pose.heading_deg);
        add_window_map(&page, session);
    }
    if (viewer->recorder.stream && !overlay->hidden)
        add_note(&page, 0, 0, "REC", ACCENT);
    if (overlay->message[0] && !overlay->hidden)
        add_note(&page, 0.5, 0, overlay->message, TEXT);
    if (viewer->opener)
        add_progress(&page, viewer->opener);
    if (overlay->help)
        add_help(&page);
    renderer_draw_sketch(session->renderer, &session->canvas, drawing, &page.sketch);
    free(page.sketch.vertices.items);
}
