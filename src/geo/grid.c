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
    const Vec3 base = earth_up(places[0]);
    memset(grid->terms, 0, sizeof grid->terms);
    for (int32_t point = 0; point < order * order; point++) {
        double across[MOST_GRID_ORDER], down[MOST_GRID_ORDER];
        chebyshev(lattice_node(point % order, order), order, across);
        chebyshev(lattice_node(point / order, order), order, down);
        const Vec3 up = vec3_sub(earth_up(places[point]), base);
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

Vec3 grid_up(const Grid *grid, GridPoint point)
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

Vec3 grid_position(const Grid *grid, GridPoint point, double height_m)
{
    return earth_position(grid_up(grid, point), height_m);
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
    const Vec3 target = earth_position(up, 0);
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
    extent_m[0] = extent_m[1] = 0;
    for (int32_t i = 0; i < PIECES; i++) {
        const double share = (i + 0.5) / PIECES;
        Vec3 step, unused;
        grid_steps(grid, (GridPoint){share * grid->width - 0.5, centre.y}, &step, &unused);
        extent_m[0] += vec3_length(step) * grid->width / PIECES;
        grid_steps(grid, (GridPoint){centre.x, share * grid->height - 0.5}, &unused, &step);
        extent_m[1] += vec3_length(step) * grid->height / PIECES;
    }
}

GridPoint grid_centre(const Grid *grid)
{
    return (GridPoint){(grid->width - 1) / 2.0, (grid->height - 1) / 2.0};
}

GridPoint grid_last(const Grid *grid)
{
    return (GridPoint){max_i32(grid->width - 1, 1), max_i32(grid->height - 1, 1)};
}

GridPoint grid_nearest(const Grid *grid, GridPoint point)
{
    const GridPoint last = grid_last(grid);
    return (GridPoint){clamp(point.x, 0, last.x), clamp(point.y, 0, last.y)};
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
