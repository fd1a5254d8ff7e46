#include "terrain/shape.h"

// The share of the error bound that a cell's RMS error may take.
#define MESH_ERROR_SHARE 0.6
// Ground out of view is this many times coarser, until a turn brings it in.
#define OUT_OF_VIEW 10.0
// Smaller cells cost as much to draw as any, and are lost in a pixel or two.
#define SMALLEST_CELL 3.0

typedef struct {
    const Shape *shape;
    Frustum views[2];
    Vec3 eye;
    double bound_slope, cell_m;
    const Relief *relief; // the last found: cells are judged depth first
    const Patch *patch;
} Judging;

static bool holds(Node area, const Cell *cell)
{
    return cell->level <= area.level + 8 && cell->x >> (area.level + 8) == area.x && cell->y >> (area.level + 8) == area.y;
}

static bool find_leaves(Judging *judging, const Cell *cell)
{
    const Shape *shape = judging->shape;
    if (!judging->relief || !holds(judging->relief->leaf.area, cell))
        judging->relief = leaf_covering(shape->manifest, &shape->reliefs, cell->level, cell->x, cell->y);
    if (!judging->patch || !holds(judging->patch->leaf.area, cell))
        judging->patch = leaf_covering(shape->manifest, &shape->patches, cell->level, cell->x, cell->y);
    return judging->relief && judging->patch;
}

static Verdict judge_cell(void *context, const Cell *cell)
{
    Judging *judging = context;
    if (!find_leaves(judging, cell))
        return SPLIT;
    const Shape *shape = judging->shape;
    const Relief *relief = judging->relief;
    const float detail_m = relief_error_m(relief, cell->level, cell->x, cell->y);
    const Verdict keep = signbit(detail_m) ? KEEP_RISING : KEEP_FALLING;
    const int32_t size = 1 << cell->level;
    const double size_m = size * judging->cell_m, bulge_m = size_m * size_m / (6 * EARTH_RADIUS_M);
    const double error_m = fabs(detail_m) * shape->exaggeration + bulge_m;

    const GridPoint middle = grid_nearest(&shape->manifest->grid, (GridPoint){cell->x + size / 2.0, cell->y + size / 2.0});
    const double height_m = relief_height_m(relief, middle.x, middle.y);
    const Vec3 centre = grid_position(&shape->manifest->grid, middle, height_m * shape->exaggeration);
    const double bound_m = fmax(vec3_distance(centre, judging->eye) - 0.5 * size_m, 0) * judging->bound_slope;
    if (error_m <= bound_m * MESH_ERROR_SHARE || size_m + error_m <= 2 * SMALLEST_CELL * bound_m || error_m < 1e-4)
        return keep;
    if (error_m > bound_m * MESH_ERROR_SHARE * OUT_OF_VIEW)
        return cell->level > 0 ? SPLIT : keep;
    const double rise_m = fmax(fabs(relief_height_m(relief, cell->x, cell->y) - height_m), fabs(relief_height_m(relief, cell->x + size, cell->y) - height_m));
    const double radius_m = hypot(0.75 * size_m, rise_m * shape->exaggeration + 4 * error_m);
    return cell->level > 0 && (frustum_sees_sphere(&judging->views[0], centre, radius_m) || frustum_sees_sphere(&judging->views[1], centre, radius_m)) ? SPLIT : keep;
}

void shape_triangulate(Shape *shape, const Sight *sight)
{
    const Grid *grid = &shape->manifest->grid;
    const double margin_deg = sight_margin_deg(sight);
    Judging judging = {.shape = shape, .views = {camera_frustum(&sight->now, margin_deg), camera_frustum(&sight->ahead, margin_deg)},
                       .eye = vec3_scale(vec3_add(sight->now.eye, sight->ahead.eye), 0.5),
                       .bound_slope = acuity_slope(sight->now.lens, sight->look.tolerance)};
    Vec3 across, down;
    grid_steps(grid, grid_nearest(grid, grid_locate(grid, sight->now.axes.up)), &across, &down);
    judging.cell_m = fmax(vec3_length(across), vec3_length(down));
    const GridPoint last = grid_last(grid);
    shape->tree = quadtree_build((MeshPoint){(int32_t)last.x, (int32_t)last.y}, (Judge){judge_cell, &judging, false});
}

static const Relief *relief_at(const Shape *shape, GridPoint point)
{
    return leaf_covering(shape->manifest, &shape->reliefs, 7, (int32_t)point.x, (int32_t)point.y);
}

static Vec3 position_on(const Shape *shape, const Relief *relief, GridPoint point)
{
    return grid_position(&shape->manifest->grid, point, relief_height_m(relief, point.x, point.y) * shape->exaggeration);
}

GroundPoint shape_point(const Shape *shape, MeshPoint point)
{
    const GridPoint place = {point.x, point.y};
    const Relief *relief = relief_at(shape, place);
    return (GroundPoint){position_on(shape, relief, place), relief_is_solid(relief, place.x, place.y)};
}

Vec3 shape_position(const Shape *shape, GridPoint point)
{
    return position_on(shape, relief_at(shape, point), point);
}

double shape_height_m(const Shape *shape, GridPoint point)
{
    const Relief *relief = relief_at(shape, point);
    return relief_is_solid(relief, point.x, point.y) ? relief_height_m(relief, point.x, point.y) : NAN;
}
