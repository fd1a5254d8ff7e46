#include "lod/occlusion.h"

// Lattice points are a power of two apart: at most this share of the camera's height above ground,
// but never closer than these samples.
#define SPACING_SHARE 0.5
#define CLOSEST_SAMPLES 4.0
// The mesh may lie this many error bounds under a ridge.
#define SLACK_BOUNDS 4.0

Viewpoint nearest_viewpoint(const TerrainIndex *index, const Camera *camera,
                            const ViewSettings *settings, double *spacing)
{
    const Grid *grid = &index->info->grid;
    const GridPoint below = grid_locate(grid, camera->axes.up), near = grid_nearest(grid, below);
    Vec3 across, down;
    grid_steps(grid, grid_centre(grid), &across, &down);
    double range_m[2];
    bounds_heights(index, 0, (Rect){floor_i32(near.x), floor_i32(near.y), 1, 1}, range_m);
    const double cell_m = vec3_length(across),
                 above_m = camera->height_m - range_m[0] * settings->exaggeration;
    *spacing = exp2(floor(log2(fmax(SPACING_SHARE * above_m / cell_m, CLOSEST_SAMPLES))));
    const double step_m =
        *spacing * cell_m / 2; // upwards, since a higher eye sees all that a lower one does
    return (Viewpoint){round(below.x / *spacing) * *spacing, round(below.y / *spacing) * *spacing,
                       ceil(camera->height_m / step_m) * step_m, settings->exaggeration,
                       SLACK_BOUNDS * acuity_slope(camera->lens, settings->tolerance)};
}

bool occlusion_sees(const OcclusionView *occlusion, const TerrainInfo *info, Rect samples)
{
    for (int32_t i = 0; i < occlusion->count; i++)
        if (viewshed_sees(info, occlusion->points[i], samples))
            return true;
    return !occlusion->limited;
}

bool occlusion_holds_for(const OcclusionView *occlusion, const TerrainInfo *info,
                         const Camera *camera)
{
    const GridPoint below = grid_locate(&info->grid, camera->axes.up);
    return occlusion->count > 0 && camera->height_m <= occlusion->centre.height_m &&
           fmax(fabs(below.x - occlusion->centre.x), fabs(below.y - occlusion->centre.y)) <=
               occlusion->spacing;
}
