#include "import/fit.h"

// Format 1's readers cull patches by their corners, which needs much less than a hemisphere.
#define WIDEST_REGION_DEG 100.0
// A square map of a hemisphere has its corners within this.
#define WIDEST_LATTICE_DEG 240.0
// How far a wide grid may put a sample from its true place, in cells.
#define MOST_MISS 0.05

enum { FINEST_POINTS = MOST_GRID_ORDER * MOST_GRID_ORDER };

typedef struct {
    Mapping to_globe, from_globe;
} Ways;

static bool find_places(const Mapping *mapping, const Grid *grid, LatLon *places)
{
    const int32_t count = grid->order * grid->order;
    double x[MOST_GRID_ORDER * MOST_GRID_ORDER], y[MOST_GRID_ORDER * MOST_GRID_ORDER];
    for (int32_t i = 0; i < count; i++) {
        x[i] = grid_lattice_point(grid, i).x + 0.5;
        y[i] = grid_lattice_point(grid, i).y + 0.5;
    }
    mapping_apply(mapping, count, x, y);
    for (int32_t i = 0; i < count; i++) {
        if (isnan(x[i] + y[i]))
            return false;
        places[i] = (LatLon){y[i], x[i]};
    }
    return true;
}

// Beyond the rim of some maps, PROJ gives a place that is elsewhere on them.
static bool places_come_back(const Ways *ways, const Grid *finest, const LatLon *truth)
{
    bool ok = true;
    for (int32_t i = 0; ok && i < FINEST_POINTS; i++) {
        const GridPoint point = grid_lattice_point(finest, i);
        double x = truth[i].lon_deg, y = truth[i].lat_deg;
        mapping_apply(&ways->from_globe, 1, &x, &y);
        ok = hypot(x - 0.5 - point.x, y - 0.5 - point.y) < 1;
    }
    return ok;
}

static double worst_miss_m(const Grid *grid, const Grid *finest, const LatLon *truth)
{
    double worst = 0;
    for (int32_t i = 0; i < FINEST_POINTS; i++)
        worst = fmax(worst,
                     vec3_distance(grid_up(grid, grid_lattice_point(finest, i)), up_at(truth[i])));
    return worst * grid->body.radius_m;
}

static double cell_m(const Grid *grid)
{
    Vec3 across, down;
    grid_steps(grid, grid_centre(grid), &across, &down);
    return vec3_length(across);
}

// Takes the lowest order that comes within a millimetre of PROJ on the finest lattice. A datum
// shift read from a grid is not smooth, and then the best order serves. Returns its miss.
static double fit_lattice(const Ways *ways, const Grid *finest, const LatLon *truth,
                          Manifest *manifest)
{
    Grid *grid = &manifest->info.grid;
    int32_t best = 3;
    double best_m = INFINITY;
    grid->kind = GRID_LATTICE;
    for (grid->order = 3; grid->order < MOST_GRID_ORDER && best_m > 1e-3; grid->order++) {
        if (!find_places(&ways->to_globe, grid, manifest->lattice))
            continue;
        grid_fit(grid, manifest->lattice);
        const double worst_m = worst_miss_m(grid, finest, truth);
        if (worst_m < 0.5 * best_m) {
            best = grid->order;
            best_m = worst_m;
        }
    }
    grid->order = best;
    find_places(&ways->to_globe, grid, manifest->lattice);
    grid_fit(grid, manifest->lattice);
    return best_m;
}

static double row_ordinate(GridKind kind, double lat_deg)
{
    return kind == GRID_MERCATOR ? degrees(asinh(tan(radians(lat_deg)))) : lat_deg;
}

// Measures a graticule well inside the frame, whose edges may overhang a pole, and then tries it at
// more points. What kind of CRS gives such a grid does not matter.
static bool fit_graticule(const Ways *ways, const Frame *frame, GridKind kind, Grid *grid)
{
    enum { SIDE = 7, POINTS = SIDE * SIDE };
    const double turn = frame_turn_columns(frame);
    if (turn == 0 || frame->width > turn + 0.01)
        return false;
    double x[POINTS], y[POINTS], column[POINTS], row[POINTS];
    for (int32_t i = 0; i < POINTS; i++) {
        const int32_t line = i / SIDE;
        x[i] = column[i] = frame->width * (i % SIDE + 0.5) / SIDE;
        y[i] = row[i] = frame->height * (line + 0.5) / SIDE;
    }
    mapping_apply(&ways->to_globe, POINTS, x, y);
    Graticule *g = &grid->graticule;
    const double first = row_ordinate(kind, y[0]), last = row_ordinate(kind, y[POINTS - 1]);
    g->lon_step_deg =
        copysign(360 / (frame_wraps(frame) ? frame->width : turn), remainder(x[1] - x[0], 360));
    g->lon_deg = x[0] - column[0] * g->lon_step_deg;
    g->row_step_deg = (last - first) / (row[POINTS - 1] - row[0]);
    g->row_deg = first - row[0] * g->row_step_deg;
    bool ok = true;
    for (int32_t i = 0; ok && i < POINTS; i++)
        ok =
            hypot(remainder(x[i] - g->lon_deg - column[i] * g->lon_step_deg, 360) / g->lon_step_deg,
                  (row_ordinate(kind, y[i]) - g->row_deg) / g->row_step_deg - row[i]) < MOST_MISS;
    grid->kind = kind;
    grid->order = 0;
    return ok;
}

static double angle_spanned_deg(const LatLon *truth)
{
    const Vec3 centre = up_at(truth[(MOST_GRID_ORDER + 1) * MOST_GRID_ORDER / 2]);
    double least = 1;
    for (size_t i = 0; i < FINEST_POINTS; i++)
        least = fmin(least, vec3_dot(up_at(truth[i]), centre));
    return 2 * degrees(acos(fmax(least, -1)));
}

static Fit choose_fit(const Ways *ways, const Frame *frame, Manifest *manifest)
{
    Grid *grid = &manifest->info.grid, finest = *grid;
    LatLon truth[FINEST_POINTS];
    finest.order = MOST_GRID_ORDER;
    const double span_deg =
        find_places(&ways->to_globe, &finest, truth) ? angle_spanned_deg(truth) : 360;
    // A cap round a pole is small, but its rows may still go most of the way round.
    const double turn = frame_turn_columns(frame),
                 turned_deg = turn > 0 ? 360 * frame->width / turn : 0;
    if (span_deg <= WIDEST_REGION_DEG && turned_deg < 180 &&
        fit_lattice(ways, &finest, truth, manifest) < fmax(cell_m(grid), 10))
        return FIT_REGION;
    if (fit_graticule(ways, frame, GRID_DEGREES, grid) ||
        fit_graticule(ways, frame, GRID_MERCATOR, grid))
        return FIT_GRATICULE;
    return span_deg <= WIDEST_LATTICE_DEG && turned_deg < 359 &&
                   places_come_back(ways, &finest, truth) &&
                   fit_lattice(ways, &finest, truth, manifest) < fmax(MOST_MISS * cell_m(grid), 10)
               ? FIT_WIDE_LATTICE
               : FIT_NONE;
}

Fit fit_frame(const Frame *frame, Manifest *manifest)
{
    if (!frame->crs || !frame->crs->globe)
        return FIT_REGION;
    Manifest *target = manifest ? manifest : NEW_ZEROED(Manifest, 1);
    Grid *grid = &target->info.grid;
    *grid = (Grid){.body = frame->crs->body, .width = frame->width, .height = frame->height};
    memcpy(grid->transform, frame->transform, sizeof frame->transform);
    const Frame globe = frame_of_degrees(frame->crs);
    Ways ways = {0};
    Error error;
    const Fit fit = mapping_create(&ways.to_globe, frame, &globe, &error) &&
                            mapping_create(&ways.from_globe, &globe, frame, &error)
                        ? choose_fit(&ways, frame, target)
                        : FIT_NONE;
    mapping_destroy(&ways.to_globe);
    mapping_destroy(&ways.from_globe);
    if (!manifest)
        free(target);
    return fit;
}

void fit_latitudes(const Frame *frame, double range_deg[2])
{
    Manifest *manifest = NEW_ZEROED(Manifest, 1);
    const Grid *grid = &manifest->info.grid;
    range_deg[0] = range_deg[1] = NAN;
    if (fit_frame(frame, manifest) == FIT_GRATICULE) {
        const double first = lat_lon_of(grid_up(grid, (GridPoint){0, 0})).lat_deg,
                     last = lat_lon_of(grid_up(grid, grid_last(grid))).lat_deg;
        range_deg[0] = fmin(first, last);
        range_deg[1] = fmax(first, last);
    }
    free(manifest);
}
