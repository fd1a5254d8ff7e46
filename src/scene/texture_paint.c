#include "scene/texture_paint.h"

#include "base/plane.h"
#include "scene/debug_tints.h"
#include "scene/shading.h"
#include "scene/slope_tint.h"
#include "source/height_tint.h"

// Light is ambient + gain * sunlight for tints. A photograph has the sun in it already: level
// ground keeps its colour, and slopes are only nudged.
#define TINT_AMBIENT 0.30f
#define TINT_GAIN 1.02f
#define PHOTO_GAIN 0.42f
// Between pixels of 2^6 and 2^9 metres a photograph loses the shapes of mountains, and the shading
// has to show them.
#define SHAPELESS_FROM 6.0f
#define SHAPELESS_BY 9.0f
#define SHAPELESS_GAIN 1.1f

// Takes over `plane`.
static float *at_texels(const TexturePatch *patch, const Shade *shade, float *plane)
{
    if (shade->step == 1 && shade->left == shade->samples.x && shade->top == shade->samples.y &&
        shade->samples.width == patch->texels.width &&
        shade->samples.height == patch->texels.height)
        return plane;
    float *out = NEW(float, rect_area(patch->texels));
    plane_resample(plane, shade->samples, shade->left, shade->top, shade->step, out,
                   patch->texels.width, patch->texels.height);
    free(plane);
    return out;
}

// Red, green and blue planes; zeros if the pack has no imagery.
static float *stitch_imagery(const TexturePatch *patch, const SceneInputs *inputs)
{
    const TerrainInfo *info = inputs->source->info;
    const size_t area = rect_area(patch->texels);
    if (!info->layers[LAYER_IMAGERY].present)
        return NEW_ZEROED(float, 3 * area);
    LayerStitcher layer;
    layer_stitcher_init(&layer, inputs, TREE_TEXTURE, LAYER_IMAGERY);
    float *rgb = stitch(&layer.stitcher, patch->leaf.level + info->shift, patch->texels);
    inputs->kernels->inverse_colour(rgb, rgb + area, rgb + 2 * area, area);
    return rgb;
}

// How well each texel is photographed. Either is NULL if it is 0 everywhere.
typedef struct {
    float *bare;      // the share that has no imagery
    float *shapeless; // from 0 to 1
} Cover;

// Takes over the plane, and frees it if it is all 0.
static float *unless_zero(float *plane, size_t area)
{
    int32_t any = 0;
    for (size_t i = 0; i < area; i++)
        any |= plane[i] > 0;
    if (any)
        return plane;
    free(plane);
    return NULL;
}

static Cover find_cover(const TexturePatch *patch, const SceneInputs *inputs)
{
    const TerrainInfo *info = inputs->source->info;
    const size_t area = rect_area(patch->texels);
    const bool has_imagery = info->layers[LAYER_IMAGERY].present;
    Cover cover = {0};
    if (has_imagery && !info->layers[LAYER_IMAGERY_MASK].present)
        return cover;
    LayerStitcher layer;
    layer_stitcher_init(&layer, inputs, TREE_TEXTURE, LAYER_IMAGERY_MASK);
    float *mask = has_imagery
                      ? stitch(&layer.stitcher, patch->leaf.level + info->shift, patch->texels)
                      : NEW_ZEROED(float, area);
    if (layer.stitcher.kind == PYRAMID_PICTURES) {
        const float from = MASK_SOLID + MASK_PER_DOUBLING * SHAPELESS_FROM,
                    per_step = 1 / (MASK_PER_DOUBLING * (SHAPELESS_BY - SHAPELESS_FROM));
        float *shapeless = NEW(float, area);
        for (size_t i = 0; i < area; i++)
            shapeless[i] = clamp_f32((mask[i] - from) * per_step, 0, 1);
        cover.shapeless = unless_zero(shapeless, area);
    }
    // The wavelet rings beside an edge, so only the middle of the mask's range counts as mixed.
    const float middle = has_imagery ? 0.5f : 1;
    for (size_t i = 0; i < area; i++)
        mask[i] = clamp_f32(middle - mask[i] / 128, 0, 1);
    cover.bare = unless_zero(mask, area);
    return cover;
}

static void tint_bare_ground(const TexturePatch *patch, const LayerStitcher *heights,
                             const Shade *shade, const float *bare, float *rgb)
{
    const TerrainInfo *info = heights->inputs->source->info;
    const size_t area = rect_area(patch->texels);
    float *heights_m = stitch(&heights->stitcher, shade->level, shade->samples);
    heights_to_metres(info, heights_m, rect_area(shade->samples));
    heights_m = at_texels(patch, shade, heights_m);
    height_tint(heights->inputs->kernels, info, heights_m, bare, area, rgb);
    free(heights_m);
}

// What each texel's colour is multiplied by.
static float *find_light(const TexturePatch *patch, const LayerStitcher *heights,
                         const Shade *shade, Cover cover, const float *green)
{
    const float *bare = cover.bare;
    const ViewSettings *settings = &heights->inputs->view.settings;
    const size_t area = rect_area(patch->texels);
    if (settings->unlit) {
        float *ones = NEW(float, area);
        for (size_t i = 0; i < area; i++)
            ones[i] = 1;
        return ones;
    }
    float *light = at_texels(patch, shade, shading_light(heights, shade->level, shade->samples));
    const float level_light = shading_level_light(settings),
                gain = settings->shadows ? 2 * PHOTO_GAIN : PHOTO_GAIN;
    for (size_t i = 0; i < area; i++) {
        // What is dark in a photograph is likely in shadow already, and is not darkened again.
        const float change = gain * (light[i] - level_light);
        float photo = 1 + max_f32(change, change * clamp_f32((green[i] - 40) / 110, 0, 1));
        if (cover.shapeless)
            photo =
                mix_f32(photo, 1 + SHAPELESS_GAIN * (light[i] - level_light), cover.shapeless[i]);
        light[i] = bare ? mix_f32(photo, TINT_AMBIENT + TINT_GAIN * light[i], bare[i]) : photo;
    }
    return light;
}

void texture_paint(TexturePatch *patch, const SceneInputs *inputs)
{
    const size_t area = rect_area(patch->texels);
    const Shade shade = texture_patch_shade(patch, inputs->source->info);
    LayerStitcher heights;
    layer_stitcher_init(&heights, inputs, TREE_TEXTURE, LAYER_HEIGHT);
    float *rgb = stitch_imagery(patch, inputs);
    const Cover cover = find_cover(patch, inputs);
    if (cover.bare)
        tint_bare_ground(patch, &heights, &shade, cover.bare, rgb);
    float *light = find_light(patch, &heights, &shade, cover, rgb + area);
    if (inputs->view.settings.show_slope)
        tint_by_slope(patch, &heights, rgb);
    if (inputs->view.settings.show_classes)
        tint_by_class(patch, rgb);
    if (inputs->view.settings.show_levels)
        tint_by_level(patch, inputs, rgb);
    uint8_t *mip = patch->pixels = NEW(uint8_t, texture_patch_bytes(patch));
    inputs->kernels->pack_colour(mip, rgb, rgb + area, rgb + 2 * area, light, area);
    free(rgb);
    free(cover.bare);
    free(cover.shapeless);
    free(light);
    for (int32_t level = 1; level < PATCH_MIPS; level++) {
        const int32_t width = patch->texels.width >> level, height = patch->texels.height >> level;
        uint8_t *next = mip + at(0, 2 * height, 8 * width);
        for (int32_t y = 0; y < height; y++)
            inputs->kernels->halve_colour(next + at(0, y, 4 * width), mip + at(0, 2 * y, 8 * width),
                                          mip + at(0, 2 * y + 1, 8 * width), (size_t)width);
        mip = next;
    }
}
