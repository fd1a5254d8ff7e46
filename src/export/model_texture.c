#include "export/model_texture.h"

#include "base/plane.h"
#include "export/image.h"
#include "source/height_tint.h"

// `level` is the picture's, counted as the imagery's levels are. NaN marks where it has no colour.
static bool tint_gaps(const Source *source, int32_t level, Rect texels, float *rgb,
                      const RegionOptions *reading, Error *error)
{
    const TerrainInfo *info = source->info;
    const int32_t height_level = max_i32(level - info->shift, 0);
    const Rect samples = pyramid_level(&info->layers[LAYER_HEIGHT].pyramid, height_level);
    float *heights_m = region_read(source, LAYER_HEIGHT, height_level, samples, reading, error);
    if (!heights_m)
        return false;
    const size_t area = rect_area(texels);
    const double first = -ldexp(imagery_offset(info), -info->shift - height_level);
    float *at_texels = NEW(float, area), *bare = NEW(float, area);
    plane_resample(heights_m, samples, first, first, ldexp(1, level - info->shift - height_level),
                   at_texels, texels.width, texels.height);
    for (size_t i = 0; i < area; i++) {
        bare[i] = isnan(rgb[i]) ? 1.0f : 0.0f;
        rgb[i] = isnan(rgb[i]) ? 0 : rgb[i];
    }
    height_tint(kernels_select(true), info, at_texels, bare, area, rgb);
    free(heights_m);
    free(at_texels);
    free(bare);
    return true;
}

bool model_add_texture(Model *model, const Source *source, int32_t reduce, int32_t most_pixels,
                       const RegionOptions *reading, Error *error)
{
    const TerrainInfo *info = source->info;
    const bool has_imagery = info->layers[LAYER_IMAGERY].present;
    const Pyramid *pyramid = &info->layers[has_imagery ? LAYER_IMAGERY : LAYER_HEIGHT].pyramid;
    int32_t level = 0;
    while (level < pyramid->levels &&
           divide_up(max_i32(pyramid->width, pyramid->height), 1 << level) > most_pixels)
        level++;
    const Rect texels = pyramid_level(pyramid, level);
    const size_t area = rect_area(texels);
    float *rgb = has_imagery
                     ? region_read_masked(source, LAYER_IMAGERY, level, texels, reading, error)
                     : NEW_ZEROED(float, 3 * area);
    for (size_t i = 0; i < area && !has_imagery; i++)
        rgb[i] = NAN;
    const bool ok = rgb && (info->imagery_coverage == 1 ||
                            tint_gaps(source, level, texels, rgb, reading, error));
    uint8_t *pixels = NEW(uint8_t, 3 * area);
    for (size_t i = 0; ok && i < 3 * area; i++)
        pixels[i] = (uint8_t)clamp_f32(rgb[i % 3 * area + i / 3] + 0.5f, 0, 255);
    if (ok)
        image_append_jpeg(&model->texture, pixels, texels.width, texels.height);
    for (int32_t axis = 0; axis < 2; axis++) {
        const double size = axis ? texels.height : texels.width;
        model->uv_scale[axis] = ldexp(1, reduce + info->shift - level) / size;
        model->uv_offset[axis] = (ldexp(imagery_offset(info), -level) + 0.5) / size;
    }
    free(rgb);
    free(pixels);
    return ok;
}
