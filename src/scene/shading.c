#include "scene/shading.h"

#include "base/plane.h"
#include "scene/shadow.h"

// The rest comes from the sky, which keeps the shape of slopes that the sun does not reach.
#define SUN_SHARE 0.78f
// Between samples further apart than this, slopes are so gentle that a planet would look smooth.
// They are steepened by this power of the spacing.
#define STEEPEN_FROM_M 1000.0
#define STEEPENING 0.7
// Towards a pole a row's samples crowd together, and their differences are mostly noise.
#define NARROWEST_CELL 0.25

float shading_level_light(const ViewSettings *settings)
{
    return SUN_SHARE * max_f32((float)sin(radians(settings->sun_deg[1])), 0) + (1 - SUN_SHARE);
}

// Turns a rise of stored height per sample, across and down, into slopes to the east and north.
typedef struct {
    float east[2], north[2];
} Slopes;

static Slopes find_slopes(const SceneInputs *inputs, int32_t level, double x, double y)
{
    const TerrainInfo *info = inputs->source->info;
    const GridPoint middle =
        grid_nearest(&info->grid, (GridPoint){ldexp(x, level), ldexp(y, level)});
    const LocalAxes axes = axes_at(lat_lon_of(grid_up(&info->grid, middle)));
    Vec3 across, down;
    grid_steps(&info->grid, middle, &across, &down);
    if (info->grid.kind != GRID_LATTICE && vec3_length(across) < NARROWEST_CELL * vec3_length(down))
        across = vec3_scale(axes.east, copysign(NARROWEST_CELL * vec3_length(down),
                                                info->grid.graticule.lon_step_deg));
    const double gain = pow(fmax(ldexp(vec3_length(down), level) / STEEPEN_FROM_M, 1), STEEPENING);
    const double a = vec3_dot(across, axes.east), b = vec3_dot(across, axes.north),
                 c = vec3_dot(down, axes.east), d = vec3_dot(down, axes.north);
    const double scale =
        ldexp(gain * info->height_scale * inputs->view.settings.exaggeration, -level) /
        (a * d - b * c);
    return (Slopes){{(float)(d * scale), (float)(-b * scale)},
                    {(float)(-c * scale), (float)(a * scale)}};
}

// `samples` lies within the level.
static float *light_level(const LayerStitcher *heights, int32_t level, Rect samples)
{
    const Rect around = rect_grown(samples, 1), all = stitcher_extent(&heights->stitcher, level);
    const bool by_row = heights->inputs->source->info->grid.kind != GRID_LATTICE,
               wraps = heights->stitcher.weighting.wraps;
    const int32_t first_x = wraps ? INT32_MIN : all.x,
                  last_x = wraps ? INT32_MIN : rect_last_x(all);
    Slopes slopes = find_slopes(heights->inputs, level, samples.x + samples.width / 2.0,
                                samples.y + samples.height / 2.0);
    const double *sun_deg = heights->inputs->view.settings.sun_deg;
    float sun[3];
    vec3_store(
        axes_direction(&(LocalAxes){{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, sun_deg[0], sun_deg[1]), sun);
    const bool shadows = heights->inputs->view.settings.shadows;
    float *stored = stitch(&heights->stitcher, level, around);
    float *light =
        shadows ? shadow_sunshine(heights, level, samples) : NEW(float, rect_area(samples));
    for (size_t i = 0; i < rect_area(samples) && !shadows; i++)
        light[i] = 1;
    for (int32_t y = 0; y < samples.height; y++) {
        const float *row = stored + at(1, y + 1, around.width), *above = row - around.width,
                    *below = row + around.width;
        // At the raster's edge a difference spans one sample, not two.
        const float per_row =
            samples.y + y == all.y || samples.y + y == rect_last_y(all) ? 1 : 0.5f;
        if (by_row)
            slopes = find_slopes(heights->inputs, level, all.x, samples.y + y);
        float *out = light + at(0, y, samples.width);
        for (int32_t x = 0; x < samples.width; x++) {
            const float per_column =
                ((samples.x + x == first_x) | (samples.x + x == last_x)) ? 1 : 0.5f;
            const float across = (row[x + 1] - row[x - 1]) * per_column,
                        down = (below[x] - above[x]) * per_row;
            const float east = slopes.east[0] * across + slopes.east[1] * down,
                        north = slopes.north[0] * across + slopes.north[1] * down;
            out[x] = (out[x] * SUN_SHARE * max_f32(sun[2] - east * sun[0] - north * sun[1], 0) +
                      (1 - SUN_SHARE)) /
                     sqrtf(1 + east * east + north * north);
        }
    }
    free(stored);
    return light;
}

Rect shading_clamp(const Stitcher *stitcher, int32_t level, Rect samples)
{
    const Rect inside = rect_clamped(samples, stitcher_extent(stitcher, level));
    return stitcher->weighting.wraps ? (Rect){samples.x, inside.y, samples.width, inside.height}
                                     : inside;
}

Rect shading_support(Rect samples)
{
    return rect_grown(samples, 2);
}

float *shading_light(const LayerStitcher *heights, int32_t level, Rect samples)
{
    const Stitcher *stitcher = &heights->stitcher;
    if (level == stitcher->pyramid.levels)
        return light_level(heights, level, samples);
    const Rect halves = rect_spanning(samples.x >> 1, samples.y >> 1, rect_last_x(samples) >> 1,
                                      rect_last_y(samples) >> 1);
    float *weights = NEW(float, rect_area(halves));
    const WeightSpread spread = weights_fill(&stitcher->weighting, level, halves, weights);
    float *light = spread == WEIGHTS_ZERO ? NEW_ZEROED(float, rect_area(samples))
                                          : light_level(heights, level, samples);
    if (spread != WEIGHTS_ONE) {
        const Rect coarse_samples = shading_clamp(
            stitcher, level + 1, (Rect){halves.x, halves.y, halves.width + 1, halves.height + 1});
        float *coarse = shading_light(heights, level + 1, coarse_samples),
              *smooth = NEW(float, rect_area(samples));
        plane_resample(coarse, coarse_samples, samples.x / 2.0, samples.y / 2.0, 0.5, smooth,
                       samples.width, samples.height);
        float *shares = NEW(float, 2 * halves.width);
        for (int32_t y = 0; y < samples.height; y++) {
            const float *row = weights + rect_index(halves, halves.x, (samples.y + y) >> 1);
            stitcher->kernels->merge(shares, row, row, (size_t)halves.width);
            for (ptrdiff_t x = 0, i = at(0, y, samples.width); x < samples.width; x++, i++)
                light[i] = mix_f32(light[i], smooth[i], 1 - shares[x + (samples.x & 1)]);
        }
        free(shares);
        free(coarse);
        free(smooth);
    }
    free(weights);
    return light;
}
