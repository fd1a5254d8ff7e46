#include "scene/patch_set.h"

static double height_within(const PatchSet *set, GridPoint point, bool *solid)
{
    const HeightPatch *heights = patch_set_heights(set, 7, (int32_t)point.x, (int32_t)point.y);
    *solid = height_patch_is_solid(heights, point.x, point.y);
    return height_patch_height_m(heights, point.x, point.y);
}

void patch_set_find_poles(PatchSet *set)
{
    enum { POINTS = 64 };
    const Grid *grid = &set->info->grid;
    for (int32_t end = 0; end < 2; end++) {
        bool solid;
        for (int32_t i = 0; i < POINTS && grid_reaches_pole(grid, end); i++)
            set->pole_m[end] +=
                height_within(set,
                              (GridPoint){(double)grid->width * i / POINTS,
                                          (end ? grid_last(grid) : grid_first(grid)).y},
                              &solid) /
                POINTS;
    }
}

double patch_set_height_m(const PatchSet *set, GridPoint point)
{
    const Grid *grid = &set->info->grid;
    const GridPoint near = grid_nearest(grid, point);
    const int32_t end = point.y > near.y ? 1 : 0;
    if ((near.x != point.x && !grid_wraps(grid)) ||
        (near.y != point.y && !grid_reaches_pole(grid, end)))
        return NAN;
    bool solid;
    double height_m = height_within(set, near, &solid);
    if (near.y != point.y) {
        const double rim_deg = fabs(lat_lon_of(grid_up(grid, near)).lat_deg),
                     own_deg = fabs(lat_lon_of(grid_up(grid, point)).lat_deg);
        height_m = mix(height_m, set->pole_m[end],
                       clamp((own_deg - rim_deg) / (90 - rim_deg + 1e-9), 0, 1));
    }
    return solid ? height_m : NAN;
}
