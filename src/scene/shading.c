#include "scene/shading.h"

#include "base/plane.h"
#include "scene/shadow.h"

// The rest comes from the sky, which keeps the shape of slopes that the sun does not reach.
#define SUN_SHARE 0.78f

float shading_level_light(const ViewSettings *settings)
{
    return SUN_SHARE * max_f32((float)sin(radians(settings->sun_deg[1])), 0) + (1 - SUN_SHARE);
}

// Turns a rise of stored height per sample, across and down, into slopes to the east and north.
typedef struct {
    float east[2], north[2];
} Slopes;

static Slopes find_slopes(const SceneInputs *inputs, int32_t level, Rect samples)
{
    const TerrainInfo *info = inputs->source->info;
    const GridPoint middle =
        grid_nearest(&info->grid, (GridPoint){ldexp(samples.x + samples.width / 2.0, level),
                                              ldexp(samples.y + samples.height / 2.0, level)});
    const LocalAxes axes = axes_at(lat_lon_of(grid_up(&info->grid, middle)));
    Vec3 across, down;
    grid_steps(&info->grid, middle, &across, &down);
    const double a = vec3_dot(across, axes.east), b = vec3_dot(across, axes.north),
                 c = vec3_dot(down, axes.east), d = vec3_dot(down, axes.north);
    const double scale =
        ldexp(info->height_scale * inputs->view.settings.exaggeration, -level) / (a * d - b * c);
    return (Slopes){{(float)(d * scale), (float)(-b * scale)},
                    {(float)(-c * scale), (float)(a * scale)}};
}

// `samples` lies within the level.
static float *light_level(const LayerStitcher *heights, int32_t level, Rect samples)
{
    const Rect around = rect_grown(samples, 1),
               all = pyramid_level(&heights->stitcher.pyramid, level);
    const Slopes slopes = find_slopes(heights->inputs, level, samples);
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
        const float per_row = samples.y + y == 0 || samples.y + y == all.height - 1 ? 1 : 0.5f;
        float *out = light + at(0, y, samples.width);
        for (int32_t x = 0; x < samples.width; x++) {
            const float per_column =
                ((samples.x + x == 0) | (samples.x + x == all.width - 1)) ? 1 : 0.5f;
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

Rect shading_support(Rect samples)
{
    return rect_grown(samples, 2);
}

float *shading_light(const LayerStitcher *heights, int32_t level, Rect samples)
{
    const Stitcher *stitcher = &heights->stitcher;
    if (level == stitcher->pyramid.levels)
        return light_level(heights, level, samples);
    const Rect halves = rect_spanning(samples.x / 2, samples.y / 2, rect_last_x(samples) / 2,
                                      rect_last_y(samples) / 2);
    float *weights = NEW(float, rect_area(halves));
    const WeightSpread spread = weights_fill(&stitcher->weighting, level, halves, weights);
    float *light = spread == WEIGHTS_ZERO ? NEW_ZEROED(float, rect_area(samples))
                                          : light_level(heights, level, samples);
    if (spread != WEIGHTS_ONE) {
        const Rect coarse_samples =
            rect_overlap((Rect){halves.x, halves.y, halves.width + 1, halves.height + 1},
                         pyramid_level(&stitcher->pyramid, level + 1));
        float *coarse = shading_light(heights, level + 1, coarse_samples),
              *smooth = NEW(float, rect_area(samples));
        plane_resample(coarse, coarse_samples, samples.x / 2.0, samples.y / 2.0, 0.5, smooth,
                       samples.width, samples.height);
        for (int32_t y = samples.y, i = 0; y <= rect_last_y(samples); y++)
            for (int32_t x = samples.x; x <= rect_last_x(samples); x++, i++)
                light[i] =
                    mix_f32(light[i], smooth[i], 1 - weights[rect_index(halves, x >> 1, y >> 1)]);
        free(coarse);
        free(smooth);
    }
    free(weights);
    return light;
}
