#include "lod/occlusion.h"

// Lattice points are a power of two apart: at most this share of the camera's height above ground,
// but never closer than these samples.
#define SPACING_SHARE 0.5
#define CLOSEST_SAMPLES 4.0
// The mesh may lie this many error bounds under a ridge.
#define SLACK_BOUNDS 4.0

Viewpoint nearest_viewpoint(const TerrainIndex *index, const Camera *camera,
                            const ViewSettings *settings)
{
    const Grid *grid = &index->info->grid;
    const GridPoint below = grid_locate(grid, camera->axes.up), near = grid_nearest(grid, below);
    Vec3 across, down;
    grid_steps(grid, near, &across, &down);
    double low_m;
    index_ground_m(index, near, camera->height_m, settings->exaggeration, &low_m);
    // To a power of two, so that the lattice holds still while the scale drifts.
    const double cell_m = exp2(floor(log2(fmax(vec3_length(across), vec3_length(down))))),
                 above_m = camera->height_m - low_m;
    const double spacing = exp2(floor(log2(fmax(
        SPACING_SHARE * above_m / fmax(vec3_length(across), vec3_length(down)), CLOSEST_SAMPLES))));
    const double step_m =
        spacing * cell_m / 2; // upwards, since a higher eye sees all that a lower one does
    return (Viewpoint){round(below.x / spacing) * spacing,
                       round(below.y / spacing) * spacing,
                       ceil(camera->height_m / step_m) * step_m,
                       spacing,
                       settings->exaggeration,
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
               occlusion->centre.spacing;
}
