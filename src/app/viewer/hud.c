#include "app/viewer/hud.h"

#include "app/viewer/window_map.h"

#define PANEL 0x10151cb8U
#define CARD 0x10151cf0U
#define TEXT 0xf4f6f8ffU
#define DIM 0xa9b4c2ffU
#define ACCENT 0xff5a36ffU
#define YELLOW 0xffd23cffU

enum { LINE_POINTS = 17, MOST_NOTE_LINES = 12 };

// Each line is a key, a tab, and what it does.
static const char *const help[2] = {"Left drag\tmove the ground\n"
                                    "Wheel\tzoom to the cursor\n"
                                    "Right drag\torbit (or middle, Ctrl)\n"
                                    "Shift+drag\tlook around\n"
                                    "Double click\tfly there\n"
                                    "W A S D\tmove (or arrows)\n"
                                    "Q  E\tdown, up\n"
                                    "Shift\tfaster\n"
                                    "/\tgo to a place\n"
                                    "Home\tfirst view\n"
                                    "Space\tplay or pause\n"
                                    "Escape\tquit\n\n"
                                    "P\tsave a screenshot\n"
                                    "C\tprint --camera\n"
                                    "R\trecord a flight\n"
                                    "X\tmeasure with two clicks\n"
                                    "Drop a file\tDEM, photo, track, map",

                                    "[  ]\texaggeration\n"
                                    ",  .\tturn the sun\n"
                                    "<  >\tlower, raise the sun\n"
                                    "B\tcast shadows\n"
                                    "U\tunlit\n"
                                    "Tab\thide the panels\n"
                                    "F11\tfull screen\n\n"
                                    "F\twireframe\n"
                                    "L\ttint by level\n"
                                    "H\tforce H/M/L levels\n"
                                    "M\tstitching method\n"
                                    "T\ttaper profile\n"
                                    "G  V\tmagnifier, wavelet criterion\n"
                                    "Z\tfreeze the view\n"
                                    "I  K\timportance, classes\n"
                                    "O\tocclusion"};

typedef struct {
    Shapes *shapes;
    Typesetter *typesetter;
    double width, height; // of the window, down to the panels at its foot
    double line, column, margin;
} Sheet;

static TextStyle style_of(const Sheet *sheet, Ink ink, double align)
{
    return (TextStyle){.size = 0.76 * sheet->line, .ink = ink, .align = align};
}

// `y` is the middle of the line.
static void write_line(Sheet *sheet, double x, double y, const char *text, TextStyle style)
{
    text_draw(sheet->typesetter, sheet->shapes, x, y + CAPITAL_HEIGHT * style.size / 2, text,
              &style);
}

// From the top left. What follows a tab starts `tab` to the right, and what is before it has `ink`.
static void write_table(Sheet *sheet, double x, double y, double tab, const char *text, Ink ink)
{
    char *copy = text_format("%s", text), *rest = copy;
    for (int32_t row = 0; rest; row++) {
        char *second = strsep(&rest, "\n");
        const char *first = strsep(&second, "\t");
        const double middle = y + (row + 0.5) * sheet->line;
        write_line(sheet, x, middle, first, style_of(sheet, second ? ink : TEXT, 0));
        if (second)
            write_line(sheet, x + tab, middle, second, style_of(sheet, TEXT, 0));
    }
    free(copy);
}

// It is placed by the share of the spare room left of and above it. Returns where its text starts.
static Vec3 add_panel(Sheet *sheet, double across, double down, double text_width, size_t lines)
{
    const double width = ceil(text_width + 2 * sheet->column),
                 height = (double)lines * sheet->line + sheet->margin;
    const double x = round(mix(sheet->margin, sheet->width - sheet->margin - width, across)),
                 y = round(mix(sheet->margin, sheet->height - sheet->margin - height, down));
    shapes_rounded_box(sheet->shapes, x, y, width, height, sheet->margin / 2, PANEL);
    return (Vec3){x + sheet->column, y + sheet->margin / 2, 0};
}

static void add_note(Sheet *sheet, double across, double down, const char *text, Ink ink)
{
    const TextStyle style = style_of(sheet, ink, 0);
    Paths lines = text_wrap(sheet->typesetter, text, &style,
                            fmax(0.6 * sheet->width, 34 * sheet->column), MOST_NOTE_LINES);
    double width = 0;
    for (size_t i = 0; i < lines.count; i++)
        width = fmax(width, text_width(sheet->typesetter, lines.items[i], &style));
    const Vec3 corner = add_panel(sheet, across, down, width, lines.count);
    for (size_t i = 0; i < lines.count; i++)
        write_line(sheet, corner.x, corner.y + ((double)i + 0.5) * sheet->line, lines.items[i],
                   style);
    paths_free(&lines);
}

// Of a long text, the end shows.
static void add_prompt(Sheet *sheet, const char *text)
{
    const double width = fmin(56 * sheet->column, sheet->width - 8 * sheet->line),
                 indent = 6 * sheet->column;
    const Vec3 corner = add_panel(sheet, 0.5, 0, width, 2);
    const TextStyle style = style_of(sheet, TEXT, 0);
    while (*text && text_width(sheet->typesetter, text, &style) > width - indent)
        for (text++; (*text & 0xc0) == 0x80;)
            text++;
    write_line(sheet, corner.x, corner.y + 0.5 * sheet->line, "Go to", style_of(sheet, DIM, 0));
    write_line(sheet, corner.x + indent, corner.y + 0.5 * sheet->line, text, style);
    shapes_box(sheet->shapes,
               round(corner.x + indent + text_width(sheet->typesetter, text, &style)) + 1,
               corner.y + 1, ceil(sheet->line / 12), sheet->line - 2, ACCENT);
    write_line(sheet, corner.x + indent, corner.y + 1.5 * sheet->line,
               "a name or coordinates, then Enter; Ctrl+V pastes", style_of(sheet, DIM, 0));
}

static void add_readings(Sheet *sheet, const Viewer *viewer)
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
    const char *state = engine_is_frozen(session->engine)                   ? "frozen"
                        : !engine_check_complete(session->engine, &missing) ? "partial"
                        : viewer->hud.settled                               ? "settled"
                                                                            : "loading";
    char *text = text_format("%s\naltitude\t%.0f m\ncursor\t%s\n%s\t%.1f ms", place,
                             pose->altitude_m, ground, state, viewer->hud.frame_ms);
    const double width = 23 * sheet->column;
    const Vec3 corner = add_panel(sheet, 0, 1, width, 4);
    write_table(sheet, corner.x, corner.y, 7.5 * sheet->column, text, DIM);
    write_line(sheet, corner.x + width, corner.y + 3.5 * sheet->line, "F1 help",
               style_of(sheet, DIM, 1));
    free(text);
    free(ground);
    free(place);
}

static Vec3 on_dial(Vec3 centre, double radius, double angle)
{
    return (Vec3){centre.x + radius * sin(angle), centre.y - radius * cos(angle), 0};
}

static void add_compass(Sheet *sheet, double heading_deg)
{
    enum { SIDES = 40 };
    const double radius = 2 * sheet->line, north = -radians(heading_deg);
    const Vec3 centre = {sheet->width - sheet->margin - radius, sheet->margin + radius, 0};
    shapes_disc(sheet->shapes, centre, radius, PANEL);
    for (int32_t i = 0; i < SIDES; i++)
        shapes_line(sheet->shapes, on_dial(centre, radius, 2 * PI * i / SIDES),
                    on_dial(centre, radius, 2 * PI * (i + 1) / SIDES), sheet->line / 12, DIM);
    for (int32_t south = 0; south < 2; south++) {
        const Vec3 needle[3] = {on_dial(centre, 0.48 * radius, north + south * PI),
                                on_dial(centre, 0.14 * radius, north + PI / 2),
                                on_dial(centre, 0.14 * radius, north - PI / 2)};
        shapes_triangle(sheet->shapes, needle, south ? TEXT : ACCENT);
        for (int32_t side = 1; side < 3; side++)
            shapes_line(sheet->shapes, needle[0], needle[side], 1, south ? TEXT : ACCENT);
    }
    const Vec3 letter = on_dial(centre, 0.74 * radius, north);
    write_line(sheet, letter.x, letter.y, "N", style_of(sheet, TEXT, 0.5));
}

// As the raster lies.
static void add_window_map(Sheet *sheet, const Session *session)
{
    const WindowReport window = engine_window(session->engine, engine_main_window(session->engine));
    const double side = round(2.4 * sheet->line), left = sheet->width - sheet->margin - 3 * side,
                 top = sheet->height - sheet->margin - 3 * side;
    for (int32_t i = 0; i < 9; i++) {
        const int32_t column = i % 3, row = i / 3;
        const MapTile tile = window_map_tile(&window, i);
        shapes_box(sheet->shapes, left + column * side, top + row * side, side - 1, side - 1,
                   tile.ink ? tile.ink : PANEL);
        TextStyle style = style_of(sheet, tile.ink ? TEXT : DIM, 0.5);
        style.size *= fmin(4.5 / (double)strlen(tile.label), 1); // a long one shrinks to its tile
        write_line(sheet, left + (column + 0.5) * side, top + row * side + 0.6 * sheet->line,
                   tile.label, style);
    }
    window_map_mark_eye(&window, sheet->shapes, left, top, side);
}

static void add_ruler(Sheet *sheet, const Viewer *viewer)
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
            shapes_box(sheet->shapes, seen.x - sheet->column / 2, seen.y - sheet->column / 2,
                       sheet->column, sheet->column, YELLOW);
    }
    if (ahead)
        shapes_line(sheet->shapes, ends[0], ends[1], sheet->line / 8, YELLOW);
}

static void add_help(Sheet *sheet)
{
    static const int32_t starts[2] = {2, 38}, tabs[2] = {12, 5};
    const double width = 68 * sheet->column, height = 20 * sheet->line;
    const double x = round(fmax(sheet->width - width, 0) / 2),
                 y = round(fmax(sheet->height - height, 0) / 2);
    shapes_rounded_box(sheet->shapes, x, y, width, height, sheet->margin, CARD);
    for (int32_t half = 0; half < 2; half++)
        write_table(sheet, x + starts[half] * sheet->column, y + sheet->line,
                    tabs[half] * sheet->column, help[half], YELLOW);
}

static void add_progress(Sheet *sheet, const Opener *opener)
{
    const int32_t percent = opener_percent(opener);
    const char *name = opener_name(opener), *slash = strrchr(name, '/');
    char *text = percent < 0 ? text_format("opening")
                             : text_format("packing %s  %d%%", slash && slash[1] ? slash + 1 : name,
                                           percent);
    const double width = sheet->width / 3, y = round(sheet->height / 2 + 1.5 * sheet->line);
    add_note(sheet, 0.5, 0.5, text, TEXT);
    shapes_box(sheet->shapes, width, y, width, sheet->line / 3, PANEL);
    shapes_box(sheet->shapes, width, y, width * max_i32(percent, 0) / 100, sheet->line / 3, ACCENT);
    free(text);
}

void hud_draw(Viewer *viewer, DrawList *list)
{
    Session *session = viewer->session;
    Hud *hud = &viewer->hud;
    const Page *page =
        session->engine ? overlay_stack_page(engine_overlays(session->engine)) : NULL;
    if (!page && !hud->typesetter)
        hud->typesetter = typesetter_create();
    const double line = round(LINE_POINTS * hud->scale);
    Sheet sheet = {.shapes = &list->shapes,
                   .typesetter = page ? page->typesetter : hud->typesetter,
                   .width = list->camera.lens.width,
                   .height = page ? page->bottom : list->camera.lens.height,
                   .line = line,
                   .column = round(0.45 * line),
                   .margin = round(0.6 * line)};
    if (session->engine)
        add_ruler(&sheet, viewer);
    if (session->engine && !hud->hidden) {
        add_readings(&sheet, viewer);
        add_compass(&sheet, viewer->control.pose.heading_deg);
        add_window_map(&sheet, session);
    }
    if (viewer->recorder.stream && !hud->hidden)
        add_note(&sheet, 0, 0, "REC", ACCENT);
    if (viewer->prompt.is_open)
        add_prompt(&sheet, viewer->prompt.text);
    else if (hud->message[0] && !hud->hidden)
        add_note(&sheet, 0.5, 0, hud->message, TEXT);
    if (viewer->opener)
        add_progress(&sheet, viewer->opener);
    if (hud->help)
        add_help(&sheet);
    typesetter_finish(sheet.typesetter, session->backend, list);
}
