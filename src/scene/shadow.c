#include "scene/shadow.h"

#include "base/plane.h"

enum { STEPS = 12 };

typedef struct {
    double x, y; // one step towards the sun, in samples of any level
    double rise; // of the sun's ray over a level-0 step, in stored heights
    double span; // of the stored heights
} Beam;

// One beam serves all the ground, so that shadows agree between patches. Where the grid's scale
// changes with latitude, it is the beam for the camera's, in steps that a flight seldom crosses.
static GridPoint reference_point(const SceneInputs *inputs)
{
    const double step_deg = 1, highest_deg = 85;
    const Grid *grid = &inputs->source->info->grid;
    const GridPoint centre = grid_centre(grid);
    const double lat_deg = clamp(step_deg * round(inputs->view.now.pose.place.lat_deg / step_deg),
                                 -highest_deg, highest_deg);
    return grid->kind == GRID_LATTICE
               ? centre
               : grid_nearest(
                     grid, (GridPoint){centre.x, grid_locate(grid, up_at((LatLon){lat_deg, 0})).y});
}

static Beam find_beam(const SceneInputs *inputs)
{
    const TerrainInfo *info = inputs->source->info;
    const ViewSettings *settings = &inputs->view.settings;
    const GridPoint centre = reference_point(inputs);
    const LocalAxes axes = axes_at(lat_lon_of(grid_up(&info->grid, centre)));
    const Vec3 towards = axes_direction(&axes, settings->sun_deg[0], 0);
    Vec3 across, down;
    grid_steps(&info->grid, centre, &across, &down);
    const double x = vec3_dot(towards, across) / vec3_dot(across, across),
                 y = vec3_dot(towards, down) / vec3_dot(down, down);
    const double step_m = 1 / fmax(fabs(x), fabs(y));
    return (Beam){x * step_m, y * step_m,
                  step_m * tan(radians(clamp(settings->sun_deg[1], 1, 89))) /
                      (info->height_scale * settings->exaggeration),
                  (info->height_range_m[1] - info->height_range_m[0]) / info->height_scale};
}

static int32_t last_step(const Pyramid *pyramid, int32_t level)
{
    const Rect all = pyramid_level(pyramid, level);
    return level < pyramid->levels ? STEPS : max_i32(all.width, all.height);
}

static bool goes_further(const Pyramid *pyramid, const Beam *beam, int32_t level)
{
    return level < pyramid->levels && ldexp(STEPS * beam->rise, level) < beam->span;
}

static Rect looked_at(const Beam *beam, Rect samples, int32_t steps)
{
    return rect_spanning(samples.x + floor_i32(fmin(beam->x * steps, 0)),
                         samples.y + floor_i32(fmin(beam->y * steps, 0)),
                         rect_last_x(samples) + ceil_i32(fmax(beam->x * steps, 0)),
                         rect_last_y(samples) + ceil_i32(fmax(beam->y * steps, 0)));
}

static Rect halved(Rect samples)
{
    return rect_spanning(samples.x >> 1, samples.y >> 1, (rect_last_x(samples) + 1) >> 1,
                         (rect_last_y(samples) + 1) >> 1);
}

// How high the shadow stands over each sample, from `first_step` on.
static float *shadow_tops(const LayerStitcher *heights, const Beam *beam, int32_t level,
                          Rect samples, int32_t first_step)
{
    const Pyramid *pyramid = &heights->stitcher.pyramid;
    const Rect around = looked_at(beam, samples, last_step(pyramid, level)),
               extent = stitcher_extent(&heights->stitcher, level);
    const Rect all = heights->stitcher.weighting.wraps
                         ? (Rect){around.x, extent.y, around.width, extent.height}
                         : extent;
    const size_t area = rect_area(samples);
    float *tops = NEW(float, area), *shifted = NEW(float, area),
          *stored = stitch(&heights->stitcher, level, around);
    const float nothing =
        -(float)(1 << (heights->inputs->source->info->layers[LAYER_HEIGHT].bits > 20
                           ? 24
                           : 21));                             // under any stored height
    for (int32_t i = 0; i < around.width * around.height; i++) // there is no ground past the edge
        if (rect_is_empty(rect_overlap(
                all, (Rect){around.x + i % around.width, around.y + i / around.width, 1, 1})))
            stored[i] = nothing;
    for (size_t i = 0; i < area; i++)
        tops[i] = nothing;
    if (goes_further(pyramid, beam, level)) {
        // The stretches overlap, or a thin ridge would let a line of light through between them.
        float *far = shadow_tops(heights, beam, level + 1, halved(samples), STEPS / 2 - 1);
        plane_resample(far, halved(samples), samples.x / 2.0, samples.y / 2.0, 0.5, tops,
                       samples.width, samples.height);
        free(far);
    }
    for (int32_t step = first_step; step <= last_step(pyramid, level); step++) {
        const float drop = (float)ldexp(step * beam->rise, level);
        plane_resample(stored, around, samples.x + step * beam->x, samples.y + step * beam->y, 1,
                       shifted, samples.width, samples.height);
        for (size_t i = 0; i < area; i++)
            tops[i] = max_f32(tops[i], shifted[i] - drop);
    }
    free(shifted);
    free(stored);
    return tops;
}

float *shadow_sunshine(const LayerStitcher *heights, int32_t level, Rect samples)
{
    const Beam beam = find_beam(heights->inputs);
    float *sunshine = shadow_tops(heights, &beam, level, samples, 1),
          *stored = stitch(&heights->stitcher, level, samples);
    const float penumbra = (float)ldexp(1.5 * beam.rise, level) + 1; // a stored step must cast none
    for (size_t i = 0; i < rect_area(samples); i++)
        sunshine[i] = 1 - smoothstep(0, penumbra, sunshine[i] - stored[i]);
    free(stored);
    return sunshine;
}

uint64_t shadow_hash(const LayerStitcher *heights, int32_t level, Rect samples, uint64_t hash)
{
    const Beam beam = find_beam(heights->inputs);
    hash = hash_add_bytes(hash, &beam, sizeof beam);
    for (; level < heights->stitcher.pyramid.levels;
         level++, samples = rect_grown(halved(samples), 1))
        hash = stitch_hash(&heights->stitcher, level, looked_at(&beam, samples, STEPS), hash);
    return hash;
}
