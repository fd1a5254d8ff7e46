#include "scene/slope_tint.h"

#include "base/plane.h"

#define OPACITY 0.62f

// The colours of the Alpine countries' maps.
const SlopeClass slope_classes[SLOPE_CLASSES] = {
    {30, 0xf5e51bffU}, {35, 0xf7931effU}, {40, 0xe0202affU}, {45, 0x9b4fc0ffU}};

// Rise over run at each of the shade's samples.
static float *find_gradients(const LayerStitcher *heights, const Shade *shade)
{
    const TerrainInfo *info = heights->inputs->source->info;
    const Rect samples = shade->samples, around = rect_grown(samples, 1),
               all = pyramid_level(&heights->stitcher.pyramid, shade->level);
    const double step = ldexp(1, shade->level);
    float *stored = stitch(&heights->stitcher, shade->level, around),
          *gradients = NEW(float, rect_area(samples));
    for (int32_t y = 0; y < samples.height; y++) {
        Vec3 across, down;
        grid_steps(&info->grid,
                   grid_nearest(&info->grid, (GridPoint){(samples.x + samples.width / 2.0) * step,
                                                         (samples.y + y) * step}),
                   &across, &down);
        const double aa = vec3_dot(across, across), ab = vec3_dot(across, down),
                     bb = vec3_dot(down, down),
                     scale = pow(info->height_scale / step, 2) / fmax(aa * bb - ab * ab, 1e-30);
        // At the raster's edge a difference spans one sample, not two.
        const double per_row = samples.y + y == 0 || samples.y + y == all.height - 1 ? 1 : 0.5;
        const float *row = stored + at(1, y + 1, around.width);
        for (int32_t x = 0; x < samples.width; x++) {
            const double u = (row[x + 1] - row[x - 1]) *
                             (samples.x + x == 0 || samples.x + x == all.width - 1 ? 1 : 0.5),
                         v = (row[x + around.width] - row[x - around.width]) * per_row;
            gradients[at(x, y, samples.width)] =
                (float)sqrt(fmax(scale * (u * u * bb - 2 * u * v * ab + v * v * aa), 0));
        }
    }
    free(stored);
    return gradients;
}

void tint_by_slope(const TexturePatch *patch, const LayerStitcher *heights, float *rgb)
{
    const Shade shade = texture_patch_shade(patch, heights->inputs->source->info);
    const int32_t width = patch->texels.width, height = patch->texels.height;
    const size_t area = rect_area(patch->texels);
    float *coarse = find_gradients(heights, &shade), *gradients = NEW(float, area),
          from[SLOPE_CLASSES];
    plane_resample(coarse, shade.samples, shade.left, shade.top, shade.step, gradients, width,
                   height);
    for (int32_t k = 0; k < SLOPE_CLASSES; k++)
        from[k] = (float)tan(radians(slope_classes[k].from_deg));
    for (int32_t i = 0; i < width * height; i++) {
        // A class's edge is blurred over one texel, so that it shows no steps.
        const float own = gradients[i],
                    per_texel = fabsf(gradients[i % width ? i - 1 : i + 1] - own) +
                                fabsf(gradients[i >= width ? i - width : i + width] - own) + 1e-6f;
        for (size_t c = 0; c < 3 && own + per_texel > from[0]; c++) {
            float *value = rgb + c * area + i, tint = *value;
            for (int32_t k = 0; k < SLOPE_CLASSES; k++)
                tint = mix_f32(tint, (float)(slope_classes[k].ink >> (24 - 8 * c) & 0xff),
                               clamp_f32(0.5f + (own - from[k]) / per_texel, 0, 1));
            *value = mix_f32(*value, tint, OPACITY);
        }
    }
    free(coarse);
    free(gradients);
}
