#include "overlay/replay_panel.h"

#include "overlay/figures.h"

enum { COLUMNS = 240, MOST_READOUTS = 4 };
// In the page's units.
#define MARGIN 16.0
#define PADDING 18.0
#define READOUT_WIDTH 128.0
#define READOUT_HEIGHT 46.0
#define SMALLEST_UNIT 0.55
// A level walk is not drawn as a mountain range.
#define LEAST_RANGE_M 60.0

// Heights at even steps of distance. The ground is NaN unless it is under a flight.
typedef struct {
    double altitudes_m[COLUMNS + 1], ground_m[COLUMNS + 1];
    double low_m, high_m;
} HeightProfile;

typedef struct {
    Overlay overlay;
    const ReplayShow *show;
    HeightProfile *profiles;
    PageBox chart; // as last drawn; empty if it was not
    size_t leader;
} ReplayPanel;

typedef struct {
    double unit, height;
    bool stacked; // the profile is under the readings, for want of width
} Measures;

static Measures measure(Lens lens, double density)
{
    const double all_four = MOST_READOUTS * READOUT_WIDTH + 2 * (MARGIN + PADDING);
    const bool stacked = lens.width < 1.25 * lens.height;
    // A phone's upright film is seen small, and has height to spare.
    const double unit = fmin(fmax(page_unit(lens) * (stacked ? 1.25 : 1), SMALLEST_UNIT * density),
                             lens.width / (all_four * (stacked ? 1 : 1.45)));
    return (Measures){unit, unit * (READOUT_HEIGHT * (stacked ? 2.45 : 1) + 1.7 * PADDING),
                      stacked};
}

double replay_panel_height(Lens lens, double density)
{
    const Measures measures = measure(lens, density);
    return measures.height + MARGIN * measures.unit;
}

static double place_along(const Route *route, double share)
{
    return place_of_value(&route->readings->along_m, sizeof(RouteReading), route->count,
                          share * route->readings[route->count - 1].along_m);
}

static void find_profile(const Replay *replay, const Route *route, HeightProfile *profile)
{
    profile->low_m = route->lowest_m;
    for (int32_t i = 0; i <= COLUMNS; i++) {
        const double place = place_along(route, (double)i / COLUMNS);
        profile->altitudes_m[i] = route_reading(route, place).altitude_m;
        const double ground_m =
            route->airborne ? relief_height_m(&replay->relief, route->sites[lround(place)].point)
                            : NAN;
        profile->ground_m[i] = isnan(ground_m) ? NAN : fmin(ground_m, profile->altitudes_m[i]);
        profile->low_m = fmin(profile->low_m, ground_m);
    }
    profile->high_m = fmax(route->highest_m, profile->low_m + LEAST_RANGE_M);
}

static Vec3 on_chart(const ReplayPanel *panel, const double *heights_m, double column)
{
    const HeightProfile *profile = &panel->profiles[panel->leader];
    const PageBox *chart = &panel->chart;
    const double share =
        (value_at_place(heights_m, sizeof(double), COLUMNS + 1, column) - profile->low_m) /
        (profile->high_m - profile->low_m);
    return (Vec3){mix(chart->left, chart->right, column / COLUMNS),
                  mix(chart->bottom, chart->top, 0.08 + 0.92 * share), 0};
}

// Between two columns, as a line of some width with a wash under it.
static void draw_stretch(const ReplayPanel *panel, Shapes *shapes, const double *heights_m,
                         const double columns[2], double width, Ink ink, double wash)
{
    Vec3 points[COLUMNS + 2];
    size_t count = 0;
    points[count++] = on_chart(panel, heights_m, columns[0]);
    for (int32_t column = floor_i32(columns[0]) + 1; column <= ceil_i32(columns[1]); column++)
        points[count++] = on_chart(panel, heights_m, fmin(column, columns[1]));
    for (size_t i = 0; i + 1 < count; i++)
        if (!isnan(points[i].y + points[i + 1].y))
            shapes_gradient(shapes,
                            (Vec3[]){points[i],
                                     points[i + 1],
                                     {points[i].x, panel->chart.bottom, 0},
                                     {points[i + 1].x, panel->chart.bottom, 0}},
                            ink_faded(ink, wash), ink_faded(ink, wash));
    if (width > 0)
        shapes_polyline(shapes, points, count, width, ink);
}

static void draw_profile(const ReplayPanel *panel, Shapes *shapes, double share, double unit)
{
    const HeightProfile *profile = &panel->profiles[panel->leader];
    const double column = share * COLUMNS, width = fmax(1.7 * unit, 1);
    const Ink ink = player_ink(panel->leader);
    draw_stretch(panel, shapes, profile->altitudes_m, (double[]){column, COLUMNS}, 0.7 * width,
                 0xffffffa0U, 0.2);
    draw_stretch(panel, shapes, profile->altitudes_m, (double[]){0, column}, width, ink, 0.42);
    draw_stretch(panel, shapes, profile->ground_m, (double[]){0, COLUMNS}, 0, 0xc5cdd8ffU, 0.45);
    const Vec3 here = on_chart(panel, profile->altitudes_m, column);
    shapes_line(shapes, here, (Vec3){here.x, panel->chart.bottom, 0}, 0.6 * width, 0xffffffc0U);
    shapes_disc(shapes, here, 5 * unit, TEXT_INK);
    shapes_disc(shapes, here, 3.2 * unit, ink);
}

static void draw_readout(const Page *page, Shapes *shapes, Vec3 corner, double unit,
                         const char *name, Figure figure)
{
    const TextStyle caption = {.size = 12 * unit, .ink = DIM_INK},
                    number = {.size = 27 * unit, .ink = TEXT_INK, .bold = true, .tabular = true},
                    suffix = {.size = 14 * unit, .ink = DIM_INK};
    const double baseline = corner.y + (READOUT_HEIGHT - 4) * unit;
    text_draw(page->typesetter, shapes, corner.x, corner.y + 12 * unit, name, &caption);
    const double width =
        text_draw(page->typesetter, shapes, corner.x, baseline, figure.number, &number);
    text_draw(page->typesetter, shapes, corner.x + width + 4 * unit, baseline, figure.unit,
              &suffix);
}

// Returns how many there are.
static int32_t find_figures(const ReplayShow *show, const Route *route, RouteReading now,
                            Figure figures[MOST_READOUTS])
{
    const RouteReading *first = route->readings, *last = first + route->count - 1;
    figures[0] = figure_of_distance(now.along_m, last->along_m, show->imperial);
    figures[1] = figure_of_height(now.altitude_m, show->imperial);
    figures[2] = figure_of_height(now.climb_m, show->imperial);
    if (isnan(first->time_s))
        return MOST_READOUTS - 1;
    figures[3] = figure_of_time(now.time_s - first->time_s, last->time_s - first->time_s);
    return MOST_READOUTS;
}

static void draw(Overlay *overlay, const OverlayView *view, DrawList *list)
{
    static const char *const names[MOST_READOUTS] = {"Distance", "Altitude", "Climb", "Time"};
    ReplayPanel *panel = (ReplayPanel *)overlay;
    const ReplayShow *show = panel->show;
    Page *page = view->page;
    panel->chart = (PageBox){0};
    const Measures measures = measure(list->camera.lens, page->density);
    const double unit = measures.unit, margin = round(MARGIN * unit), padding = PADDING * unit;
    if (!show->stats || measures.height > 0.5 * page->bottom)
        return;
    const double bottom = fmin(page->height - margin, page->bottom - round(margin / 4));
    const PageBox card = {margin, bottom - round(measures.height), page->width - margin, bottom};
    shapes_rounded_box(&list->shapes, card.left, card.top, card.right - card.left,
                       card.bottom - card.top, 12 * unit, PANEL_INK);
    panel->leader = replay_leader(show->replay, show->progress);
    const Route *route = &show->replay->players.items[panel->leader].route;
    // At the end it has the totals, even of a track that ends beyond the terrain.
    const RouteReading now = route_reading(
        route, show->progress < 1 ? replay_place(show->replay, panel->leader, show->progress)
                                  : (double)(route->count - 1));
    Figure figures[MOST_READOUTS];
    const int32_t count = find_figures(show, route, now, figures);
    const double step = measures.stacked ? (card.right - card.left - 2 * padding) / count
                                         : 1.06 * READOUT_WIDTH * unit;
    const Vec3 corner = {card.left + padding, card.top + 0.85 * padding, 0};
    for (int32_t i = 0; i < count; i++)
        draw_readout(page, &list->shapes, (Vec3){corner.x + i * step, corner.y, 0}, unit, names[i],
                     figures[i]);
    panel->chart =
        (PageBox){measures.stacked ? corner.x : corner.x + count * step,
                  measures.stacked ? corner.y + 1.3 * READOUT_HEIGHT * unit : corner.y - 2 * unit,
                  card.right - padding, card.bottom - 0.75 * padding};
    draw_profile(panel, &list->shapes,
                 now.along_m / fmax(route->readings[route->count - 1].along_m, 1e-9), unit);
    LIST_PUSH(page->taken, card);
    page->bottom = card.top;
}

bool replay_panel_has_profile_at(const Overlay *panel, double x, double y)
{
    const PageBox chart = ((const ReplayPanel *)panel)->chart;
    const double slack = 0.25 * (chart.bottom - chart.top);
    return slack > 0 &&
           page_boxes_overlap(chart, (PageBox){x - slack, y - slack, x + slack, y + slack});
}

double replay_panel_progress_at(const Overlay *panel, double x)
{
    const ReplayPanel *own = (const ReplayPanel *)panel;
    const Replay *replay = own->show->replay;
    const double share =
        clamp((x - own->chart.left) / fmax(own->chart.right - own->chart.left, 1), 0, 1);
    return replay_progress(replay, own->leader,
                           place_along(&replay->players.items[own->leader].route, share));
}

static void destroy(Overlay *overlay, RenderBackend *backend)
{
    (void)backend;
    free(((ReplayPanel *)overlay)->profiles);
    free(overlay);
}

Overlay *replay_panel_create(const ReplayShow *show)
{
    const Replay *replay = show->replay;
    ReplayPanel *panel = NEW(ReplayPanel, 1);
    *panel = (ReplayPanel){.overlay = {.rank = RANK_PANELS, .draw = draw, .destroy = destroy},
                           .show = show,
                           .profiles = NEW(HeightProfile, replay->players.count)};
    for (size_t i = 0; i < replay->players.count; i++)
        find_profile(replay, &replay->players.items[i].route, &panel->profiles[i]);
    return &panel->overlay;
}
