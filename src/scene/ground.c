#include "scene/ground.h"

static double height_in(const PatchSet *patches, GridPoint point)
{
    return patches ? patch_set_height_m(patches, point) : NAN;
}

double ground_height_m(const Ground *ground, GridPoint point)
{
    const double to_m = height_in(ground->to, point), from_m = height_in(ground->from, point);
    return isnan(from_m) ? to_m : mix(from_m, to_m, ground->fade);
}

double ground_highest_m(const Ground *ground, GridPoint point)
{
    return fmax(height_in(ground->to, point), height_in(ground->from, point));
}

double ground_clearance_m(const Ground *ground, const Camera *camera)
{
    if (!ground->to)
        return 0;
    const Grid *grid = &ground->info->grid;
    GridPoint below = grid_locate(grid, camera->axes.up);
    double ground_m = ground_height_m(ground, below);
    if (isnan(ground_m)) {
        below = grid_nearest(grid, below);
        ground_m = fmax(ground_height_m(ground, below), ground->info->height_range_m[0]);
    }
    return vec3_distance(camera->eye, grid_position(grid, below, ground_m * ground->exaggeration));
}

typedef struct {
    const Ground *ground;
    Vec3 from, direction;
} Ray;

// How far a point is above the ground. Beside the terrain or over a void, it is a safe step
// instead.
static double gap_m(const Ray *ray, double distance_m, bool *over_ground)
{
    const Grid *grid = &ray->ground->info->grid;
    const Vec3 position = vec3_along(ray->from, ray->direction, distance_m);
    double height_m;
    const GridPoint point = grid_locate(grid, body_locate(grid->body, position, &height_m));
    const double ground_m = ground_height_m(ray->ground, point);
    if ((*over_ground = !isnan(ground_m)))
        return height_m - ground_m * ray->ground->exaggeration;
    return vec3_distance(position, grid_position(grid, grid_nearest(grid, point), height_m));
}

bool ground_pick(const Ground *ground, Vec3 from, Vec3 direction, Hit *hit)
{
    const TerrainInfo *info = ground->info;
    const Ray ray = {ground, from, direction};
    double extent_m[2], near_m = 0, far_m = 0;
    grid_extent_m(&info->grid, extent_m);
    const double reach_m =
        vec3_distance(from, grid_position(&info->grid, grid_centre(&info->grid), 0)) +
        fmin(hypot(extent_m[0], extent_m[1]), 2 * info->grid.body.radius_m) +
        fmax(info->height_range_m[1], -info->height_range_m[0]) * ground->exaggeration;
    bool over_ground, was_above = false;
    for (;;) {
        const double gap = gap_m(&ray, far_m, &over_ground);
        if (over_ground && gap <= 0 && was_above)
            break;
        if (far_m > reach_m)
            return false;
        was_above = !over_ground || gap > 0;
        near_m = far_m;
        far_m += fmax(0.3 * fabs(gap), fmin(0.004 * far_m, 0.0005 * far_m + 2000) + 0.01);
    }
    for (int32_t halving = 0; halving < 24; halving++) {
        const double middle_m = (near_m + far_m) / 2;
        *(gap_m(&ray, middle_m, &over_ground) <= 0 && over_ground ? &far_m : &near_m) = middle_m;
    }
    *hit = (Hit){vec3_along(from, direction, far_m), far_m};
    return true;
}
