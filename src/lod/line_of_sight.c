#include "lod/line_of_sight.h"

// The line is tried at distances in this ratio, from a quarter of the eye's height to a hundred
// times it.
#define STEP_RATIO 1.1
enum { STEPS = 64 };

// By parts that are about a sixteenth of the distance wide.
static double ground_near(const TerrainIndex *index, GridPoint point, double distance_cells)
{
    double range_m[2];
    bounds_heights(index, floor_i32(log2(fmax(distance_cells / (16 * RANGE_SAMPLES), 1))),
                   (Rect){floor_i32(point.x), floor_i32(point.y), 1, 1}, range_m);
    return (range_m[0] + range_m[1]) / 2;
}

LineOfSight line_of_sight(const TerrainIndex *index, const Camera *camera, double exaggeration)
{
    const Grid *grid = &index->info->grid;
    LineOfSight line = {.below = grid_locate(grid, camera->axes.up)};
    line.focus = grid_nearest(grid, line.below);
    Vec3 across, down;
    grid_steps(grid, line.focus, &across, &down);
    line.cell_m[0] = vec3_length(across) + 1e-12;
    line.cell_m[1] = vec3_length(down);
    const double cell_m = fmax(line.cell_m[0], line.cell_m[1]);
    const double ground_m = index_ground_m(index, line.focus, camera->height_m, exaggeration, NULL);
    line.distance_m =
        fmax(vec3_distance(camera->eye, grid_position(grid, line.focus, ground_m)), cell_m);

    double last_gap_m = INFINITY;
    for (int32_t step = 0; step < STEPS; step++) {
        double distance_m = 0.25 * line.distance_m * pow(STEP_RATIO, step), height_m;
        const GridPoint point = grid_locate(
                            grid, body_locate(grid->body,
                                              vec3_along(camera->eye, camera->forward, distance_m),
                                              &height_m)),
                        near = grid_nearest(grid, point);
        if (near.x != point.x || near.y != point.y ||
            height_m > index->info->height_range_m[1] * exaggeration + distance_m)
            continue;
        const double gap_m =
            height_m - ground_near(index, point, distance_m / cell_m) * exaggeration;
        if (gap_m <= 0) {
            line.distance_m = distance_m * mix(1, 1 / STEP_RATIO, gap_m / (gap_m - last_gap_m));
            line.focus = grid_nearest(
                grid, grid_locate(grid, body_locate(grid->body,
                                                    vec3_along(camera->eye, camera->forward,
                                                               line.distance_m),
                                                    &height_m)));
            break;
        }
        last_gap_m = gap_m;
    }
    return line;
}

Focus magnifier_at(const Grid *grid, const Camera *camera, GridPoint point, double distance_m)
{
    // About a fifth of the picture wide, and drawn out along the line of sight as the ground is.
    Vec3 across, down;
    grid_steps(grid, point, &across, &down);
    const Vec3 offset = vec3_sub(grid_position(grid, point, camera->height_m), camera->eye);
    const double sigma = 0.16 * distance_m * camera->tan_x / vec3_length(across);
    const double steepness =
        sqrt(fmax(1 - vec3_dot(offset, offset) / (distance_m * distance_m), 0.16));
    return (Focus){point.x, point.y, sigma / steepness, sigma,
                   degrees(atan2(vec3_dot(offset, down) / vec3_dot(down, down),
                                 vec3_dot(offset, across) / vec3_dot(across, across)))};
}
