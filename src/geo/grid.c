#include "geo/grid.h"

#include "base/numbers.h"

static double lattice_node(int32_t index, int32_t order)
{
    return -cos(PI * (index + 0.5) / order);
}

static void chebyshev(double x, int32_t order, double *values)
{
    values[0] = 1;
    values[1] = x;
    for (int32_t i = 2; i < order; i++)
        values[i] = 2 * x * values[i - 1] - values[i - 2];
}

GridPoint grid_lattice_point(const Grid *grid, int32_t index)
{
    return (GridPoint){(lattice_node(index % grid->order, grid->order) + 1) * grid->width / 2 - 0.5,
                       (lattice_node(index / grid->order, grid->order) + 1) * grid->height / 2 -
                           0.5};
}

void grid_fit(Grid *grid, const LatLon *places)
{
    const int32_t order = grid->order;
    // Summing differences from one place keeps rounding noise out of the higher terms.
    const Vec3 base = up_at(places[0]);
    memset(grid->terms, 0, sizeof grid->terms);
    for (int32_t point = 0; point < order * order; point++) {
        double across[MOST_GRID_ORDER], down[MOST_GRID_ORDER];
        chebyshev(lattice_node(point % order, order), order, across);
        chebyshev(lattice_node(point / order, order), order, down);
        const Vec3 up = vec3_sub(up_at(places[point]), base);
        for (int32_t j = 0; j < order; j++) {
            for (int32_t i = 0; i < order; i++) {
                const double share =
                    across[i] * down[j] * (i ? 2 : 1) * (j ? 2 : 1) / (order * order);
                grid->terms[at(i, j, order)] = vec3_along(grid->terms[at(i, j, order)], up, share);
            }
        }
    }
    grid->terms[0] = vec3_add(grid->terms[0], base);
}

static Vec3 evaluate(const Grid *grid, double u, double v)
{
    double across[MOST_GRID_ORDER], down[MOST_GRID_ORDER];
    chebyshev(u, grid->order, across);
    chebyshev(v, grid->order, down);
    Vec3 sum = {0, 0, 0};
    for (int32_t j = 0; j < grid->order; j++) {
        Vec3 row = {0, 0, 0};
        for (int32_t i = 0; i < grid->order; i++)
            row = vec3_along(row, grid->terms[at(i, j, grid->order)], across[i]);
        sum = vec3_along(sum, row, down[j]);
    }
    return sum;
}

static Vec3 lattice_up(const Grid *grid, GridPoint point)
{
    // A low order extrapolates well for a few widths. Past that, go on in a straight line.
    const double reach = grid->order <= 6 ? 5 : 1.01, step = 1e-3;
    const double u = 2 * (point.x + 0.5) / grid->width - 1,
                 v = 2 * (point.y + 0.5) / grid->height - 1;
    const double near_u = clamp(u, -reach, reach), near_v = clamp(v, -reach, reach);
    const Vec3 near = evaluate(grid, near_u, near_v);
    Vec3 up = near;
    if (u != near_u)
        up = vec3_along(up, vec3_sub(evaluate(grid, near_u + step, near_v), near),
                        (u - near_u) / step);
    if (v != near_v)
        up = vec3_along(up, vec3_sub(evaluate(grid, near_u, near_v + step), near),
                        (v - near_v) / step);
    return vec3_unit(up);
}

static Rect ground_cells(const Grid *grid)
{
    return rect_is_empty(grid->ground) ? (Rect){0, 0, grid->width, grid->height} : grid->ground;
}

static double row_deg(const Grid *grid, double y)
{
    return grid->graticule.row_deg + (y + 0.5) * grid->graticule.row_step_deg;
}

static LatLon graticule_place(const Grid *grid, GridPoint point)
{
    const double row = row_deg(grid, point.y);
    return (LatLon){grid->kind == GRID_MERCATOR ? degrees(atan(sinh(radians(row)))) : row,
                    grid->graticule.lon_deg + (point.x + 0.5) * grid->graticule.lon_step_deg};
}

static GridPoint graticule_point(const Grid *grid, Vec3 up)
{
    const Graticule *g = &grid->graticule;
    const LatLon place = lat_lon_of(up);
    const double row = grid->kind == GRID_MERCATOR
                           ? degrees(asinh(up.z / fmax(hypot(up.x, up.y), 1e-12)))
                           : place.lat_deg;
    const double middle_deg = g->lon_deg + g->lon_step_deg * (grid_centre(grid).x + 0.5);
    const GridPoint point = {grid_centre(grid).x +
                                 remainder(place.lon_deg - middle_deg, 360) / g->lon_step_deg,
                             (row - g->row_deg) / g->row_step_deg - 0.5};
    return (GridPoint){grid_wraps(grid) ? grid_nearest(grid, point).x : point.x, point.y};
}

bool grid_wraps(const Grid *grid)
{
    const double step_deg = fabs(grid->graticule.lon_step_deg);
    return grid->kind != GRID_LATTICE &&
           fabs(step_deg * ground_cells(grid).width - 360) < 0.01 * step_deg;
}

bool grid_reaches_pole(const Grid *grid, int32_t end)
{
    const double beyond_deg =
        row_deg(grid, end ? grid_last(grid).y + 1.01 : grid_first(grid).y - 1.01);
    return grid_wraps(grid) && fabs(beyond_deg) >= (grid->kind == GRID_MERCATOR ? 180 : 90);
}

double grid_unwrap(const Grid *grid, double x, double near_x)
{
    return grid_wraps(grid) ? x + grid->width * round((near_x - x) / grid->width) : x;
}

Vec3 grid_up(const Grid *grid, GridPoint point)
{
    return grid->kind == GRID_LATTICE ? lattice_up(grid, point)
                                      : up_at(graticule_place(grid, point));
}

Vec3 grid_position(const Grid *grid, GridPoint point, double height_m)
{
    return body_position(grid->body, grid_up(grid, point), height_m);
}

void grid_steps(const Grid *grid, GridPoint point, Vec3 *across, Vec3 *down)
{
    *across = vec3_sub(grid_position(grid, (GridPoint){point.x + 0.5, point.y}, 0),
                       grid_position(grid, (GridPoint){point.x - 0.5, point.y}, 0));
    *down = vec3_sub(grid_position(grid, (GridPoint){point.x, point.y + 0.5}, 0),
                     grid_position(grid, (GridPoint){point.x, point.y - 0.5}, 0));
}

// Newton's method needs a start on the right side of the earth.
static GridPoint nearest_lattice_point(const Grid *grid, Vec3 up)
{
    GridPoint best = grid_centre(grid);
    double best_distance = vec3_distance(grid_up(grid, best), up);
    for (int32_t i = 0; i < grid->order * grid->order && best_distance > 0.2; i++) {
        const GridPoint point = grid_lattice_point(grid, i);
        const double distance = vec3_distance(grid_up(grid, point), up);
        if (distance < best_distance) {
            best = point;
            best_distance = distance;
        }
    }
    return best;
}

GridPoint grid_locate(const Grid *grid, Vec3 up)
{
    if (grid->kind != GRID_LATTICE)
        return graticule_point(grid, up);
    const Vec3 target = body_position(grid->body, up, 0);
    GridPoint point = nearest_lattice_point(grid, up);
    double last_miss_m = INFINITY;
    for (int32_t pass = 0; pass < 12; pass++) {
        const Vec3 miss = vec3_sub(target, grid_position(grid, point, 0));
        if (vec3_length(miss) < 1e-6 || vec3_length(miss) >= last_miss_m)
            break;
        last_miss_m = vec3_length(miss);
        Vec3 a, b;
        grid_steps(grid, point, &a, &b);
        const double aa = vec3_dot(a, a), ab = vec3_dot(a, b), bb = vec3_dot(b, b);
        const double am = vec3_dot(a, miss), bm = vec3_dot(b, miss),
                     determinant = aa * bb - ab * ab;
        if (!(determinant > 0))
            break;
        point.x += (am * bb - bm * ab) / determinant;
        point.y += (bm * aa - am * ab) / determinant;
    }
    return point;
}

void grid_extent_m(const Grid *grid, double extent_m[2])
{
    enum { PIECES = 64 };
    const GridPoint centre = grid_centre(grid);
    const Rect cells = ground_cells(grid);
    extent_m[0] = extent_m[1] = 0;
    for (int32_t i = 0; i < PIECES; i++) {
        const double share = (i + 0.5) / PIECES;
        Vec3 step, unused;
        grid_steps(grid, (GridPoint){cells.x + share * cells.width - 0.5, centre.y}, &step,
                   &unused);
        extent_m[0] += vec3_length(step) * cells.width / PIECES;
        grid_steps(grid, (GridPoint){centre.x, cells.y + share * cells.height - 0.5}, &unused,
                   &step);
        extent_m[1] += vec3_length(step) * cells.height / PIECES;
    }
}

GridPoint grid_centre(const Grid *grid)
{
    const Rect cells = ground_cells(grid);
    return (GridPoint){cells.x + (cells.width - 1) / 2.0, cells.y + (cells.height - 1) / 2.0};
}

Rect grid_ground(const Grid *grid)
{
    const Rect cells = ground_cells(grid);
    return (Rect){cells.x, cells.y, max_i32(cells.width, 2), max_i32(cells.height, 2)};
}

GridPoint grid_first(const Grid *grid)
{
    return (GridPoint){grid_ground(grid).x, grid_ground(grid).y};
}

GridPoint grid_last(const Grid *grid)
{
    return (GridPoint){rect_last_x(grid_ground(grid)), rect_last_y(grid_ground(grid))};
}

GridPoint grid_nearest(const Grid *grid, GridPoint point)
{
    const GridPoint first = grid_first(grid), last = grid_last(grid);
    const double turns = floor(point.x / grid->width);
    return (GridPoint){grid_wraps(grid)
                           ? fmin(point.x - turns * grid->width, nextafter(grid->width, 0))
                           : clamp(point.x, first.x, last.x),
                       clamp(point.y, first.y, last.y)};
}

GridPoint grid_from_crs(const Grid *grid, double x, double y)
{
    const double *t = grid->transform, determinant = t[1] * t[5] - t[2] * t[4];
    return (GridPoint){((x - t[0]) * t[5] - (y - t[3]) * t[2]) / determinant - 0.5,
                       ((y - t[3]) * t[1] - (x - t[0]) * t[4]) / determinant - 0.5};
}

void grid_to_crs(const Grid *grid, GridPoint point, double xy[2])
{
    const double *t = grid->transform;
    xy[0] = t[0] + (point.x + 0.5) * t[1] + (point.y + 0.5) * t[2];
    xy[1] = t[3] + (point.x + 0.5) * t[4] + (point.y + 0.5) * t[5];
}

bool grid_bends_within(const Grid *grid, double samples, double cell_m)
{
    const double turn_deg =
        samples * fmax(fabs(grid->graticule.lon_step_deg), fabs(grid->graticule.row_step_deg));
    return grid->kind == GRID_LATTICE ? samples * cell_m > 0.1 * grid->body.radius_m : turn_deg > 1;
}

double grid_even_reach_m(const Grid *grid, GridPoint point)
{
    const Vec3 up = grid_up(grid, point);
    const double tangent = grid->kind == GRID_LATTICE ? 0 : fabs(up.z) / (hypot(up.x, up.y) + 1e-9);
    return 0.04 * grid->body.radius_m / fmax(tangent, 0.5);
}
