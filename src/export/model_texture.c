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
    const double step = ldexp(1, level - info->shift - height_level),
                 left = (texels.x - imagery_offset_at(info, level)) * step,
                 top = (texels.y - imagery_offset_at(info, level)) * step;
    const Rect samples = rect_clamped(
        rect_spanning(floor_i32(left), floor_i32(top), ceil_i32(left + texels.width * step),
                      ceil_i32(top + texels.height * step)),
        pyramid_level(&info->layers[LAYER_HEIGHT].pyramid, height_level));
    float *heights_m = region_read(source, LAYER_HEIGHT, height_level, samples, reading, error);
    if (!heights_m)
        return false;
    const size_t area = rect_area(texels);
    float *at_texels = NEW(float, area), *bare = NEW(float, area);
    plane_resample(heights_m, samples, left, top, step, at_texels, texels.width, texels.height);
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

// Those of a level that lie under the cells of the heights' samples.
static Rect texels_under(const TerrainInfo *info, const Pyramid *pyramid, int32_t level,
                         int32_t reduce, Rect samples)
{
    const double scale = ldexp(1, reduce + info->shift - level);
    return rect_clamped(rect_spanning(floor_i32(samples.x * scale), floor_i32(samples.y * scale),
                                      ceil_i32((samples.x + samples.width) * scale) - 1,
                                      ceil_i32((samples.y + samples.height) * scale) - 1),
                        pyramid_level(pyramid, level));
}

bool model_add_texture(Model *model, const Source *source, int32_t reduce, Rect samples,
                       int32_t most_pixels, const RegionOptions *reading, Error *error)
{
    const TerrainInfo *info = source->info;
    const bool has_imagery = info->layers[LAYER_IMAGERY].present;
    const Pyramid *pyramid = &info->layers[has_imagery ? LAYER_IMAGERY : LAYER_HEIGHT].pyramid;
    int32_t level =
        max_i32(info->layers[has_imagery ? LAYER_IMAGERY : LAYER_HEIGHT].finest_level, 0);
    Rect texels = texels_under(info, pyramid, level, reduce, samples);
    while (level < pyramid->levels && max_i32(texels.width, texels.height) > most_pixels)
        texels = texels_under(info, pyramid, ++level, reduce, samples);
    const size_t area = rect_area(texels);
    float *rgb = has_imagery
                     ? region_read_masked(source, LAYER_IMAGERY, level, texels, reading, error)
                     : NEW_ZEROED(float, 3 * area);
    for (size_t i = 0; i < area && !has_imagery; i++)
        rgb[i] = NAN;
    const bool ok = rgb && ((has_imagery && !info->layers[LAYER_IMAGERY_MASK].present) ||
                            tint_gaps(source, level, texels, rgb, reading, error));
    uint8_t *pixels = NEW(uint8_t, 3 * area);
    for (size_t i = 0; ok && i < 3 * area; i++)
        pixels[i] = (uint8_t)clamp_f32(rgb[i % 3 * area + i / 3] + 0.5f, 0, 255);
    if (ok)
        image_append_jpeg(&model->texture, pixels, texels.width, texels.height);
    for (int32_t axis = 0; axis < 2; axis++) {
        const double size = axis ? texels.height : texels.width;
        model->uv_scale[axis] = ldexp(1, reduce + info->shift - level) / size;
        model->uv_offset[axis] =
            (axis ? samples.y : samples.x) * model->uv_scale[axis] +
            (imagery_offset_at(info, level) - (axis ? texels.y : texels.x) + 0.5) / size;
    }
    free(rgb);
    free(pixels);
    return ok;
}
