#include "scene/debug_tints.h"

#define TINT_SHARE 0.35f

static void tint(const TexturePatch *patch, float *rgb, int32_t texel, const float hue[3],
                 float share)
{
    for (size_t c = 0; c < 3; c++) {
        float *value = rgb + c * rect_area(patch->texels) + texel;
        *value = mix_f32(*value, hue[c], share);
    }
}

void tint_by_level(const TexturePatch *patch, const SceneInputs *inputs, float *rgb)
{
    static const float hues[6][3] = {{255, 40, 40}, {255, 170, 0}, {60, 220, 60},
                                     {0, 200, 230}, {70, 80, 255}, {200, 90, 230}};
    const TerrainInfo *info = inputs->source->info;
    const ViewSettings *settings = &inputs->view.settings;
    const TilePattern pattern = window_pattern(inputs->windows.nested, settings, 0);
    const Rect t = patch->texels;
    const double tile = pattern.tile * patch->per_sample;
    for (int32_t i = 0; i < t.width * t.height; i++) {
        const int32_t x = t.x + i % t.width, y = t.y + i / t.width;
        const double u = x - patch->offset - pattern.x * patch->per_sample,
                     v = y - patch->offset - pattern.y * patch->per_sample;
        const int32_t forced = settings->force_levels ? pattern_level(&pattern, floor_i32(u / tile),
                                                                      floor_i32(v / tile))
                                                      : 0;
        tint(patch, rgb, i, hues[max_i32(patch->leaf.level + info->shift, forced) % 6], TINT_SHARE);
    }
}

void tint_by_class(const TexturePatch *patch, float *rgb)
{
    static const float hues[CLASS_COUNT][3] = {
        {128, 128, 128}, {255, 40, 40}, {255, 220, 0}, {60, 110, 255}, {40, 230, 60}};
    const Rect t = patch->texels;
    for (int32_t i = 0; i < t.width * t.height && !rect_is_empty(patch->class_blocks); i++) {
        const int32_t x = t.x + i % t.width, y = t.y + i / t.width;
        const Rect block = rect_clamped(
            (Rect){floor_i32(x / patch->class_texels), floor_i32(y / patch->class_texels), 1, 1},
            patch->class_blocks);
        tint(patch, rgb, i, hues[patch->classes[rect_index(patch->class_blocks, block.x, block.y)]],
             TINT_SHARE);
    }
}
