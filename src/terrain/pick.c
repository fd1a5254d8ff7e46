#include "terrain/pick.h"

typedef struct {
    const Terrain *terrain;
    const Manifest *manifest;
    double exaggeration;
    Vec3 from, direction;
} Ray;

// How far a point is above the ground. Beside the terrain or over a void, it is a safe step
// instead.
static double gap_m(const Ray *ray, double distance_m, bool *over_ground)
{
    const Grid *grid = &ray->manifest->grid;
    const Vec3 position = vec3_along(ray->from, ray->direction, distance_m);
    double height_m;
    const GridPoint point = grid_locate(grid, earth_locate(position, &height_m));
    const double ground_m = terrain_height_m(ray->terrain, point);
    if ((*over_ground = !isnan(ground_m)))
        return height_m - ground_m * ray->exaggeration;
    return vec3_distance(position, grid_position(grid, grid_nearest(grid, point), height_m));
}

bool terrain_pick(const Terrain *terrain, const Manifest *manifest, double exaggeration, Vec3 from,
                  Vec3 direction, Hit *hit)
{
    const Ray ray = {terrain, manifest, exaggeration, from, direction};
    double extent_m[2], near_m = 0, far_m = 0;
    grid_extent_m(&manifest->grid, extent_m);
    const double reach_m =
        vec3_distance(from, grid_position(&manifest->grid, grid_centre(&manifest->grid), 0)) +
        hypot(extent_m[0], extent_m[1]) +
        fmax(manifest->height_range_m[1], -manifest->height_range_m[0]) * exaggeration;
    bool over_ground, was_above = false;
    for (;;) {
        const double gap = gap_m(&ray, far_m, &over_ground);
        if (over_ground && gap <= 0 && was_above)
            break;
        if (far_m > reach_m)
            return false;
        was_above = !over_ground || gap > 0;
        near_m = far_m;
        far_m += fmax(0.3 * fabs(gap), 0.004 * far_m + 0.01);
    }
    for (int32_t halving = 0; halving < 24; halving++) {
        const double middle_m = (near_m + far_m) / 2;
        *(gap_m(&ray, middle_m, &over_ground) <= 0 && over_ground ? &far_m : &near_m) = middle_m;
    }
    *hit = (Hit){vec3_along(from, direction, far_m), far_m};
    return true;
}
