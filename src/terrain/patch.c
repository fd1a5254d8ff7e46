#include "terrain/patch.h"

#include "base/plane.h"
#include "pack/region.h"
#include "terrain/marks.h"
#include "terrain/shading.h"
#include "terrain/shadow.h"

enum { LATTICE = 1 << (PATCH_MIPS - 1) };

// Light is ambient + gain * sunlight for tints. A photograph has the sun in it already: level
// ground keeps its colour, and slopes are only nudged.
#define TINT_AMBIENT 0.30f
#define TINT_GAIN 1.02f
#define PHOTO_GAIN 0.42f

// The heights that shade a patch.
typedef struct {
    int32_t level;
    double left, top, step; // where the first texel lies among that level's samples, and the next
    Rect samples;
} Shade;

static Shade find_shade(const Patch *patch, const Manifest *manifest)
{
    Shade shade = {.level = clamp_i32(patch->leaf.level + shading_coarseness(manifest), 0,
                                      node_root(manifest).level)};
    const Rect t = patch->texels;
    shade.step = ldexp(1 / patch->per_sample, -shade.level);
    shade.left = (t.x - patch->offset) * shade.step;
    shade.top = (t.y - patch->offset) * shade.step;
    shade.samples =
        rect_clamped(rect_spanning(floor_i32(shade.left), floor_i32(shade.top),
                                   ceil_i32(shade.left + (t.width - 1) * shade.step),
                                   ceil_i32(shade.top + (t.height - 1) * shade.step)),
                     pyramid_level(&manifest->layers[LAYER_HEIGHT].pyramid, shade.level));
    return shade;
}

// Takes over `plane`.
static float *at_texels(const Patch *patch, const Shade *shade, float *plane)
{
    float *out = NEW(float, rect_area(patch->texels));
    plane_resample(plane, shade->samples, shade->left, shade->top, shade->step, out,
                   patch->texels.width, patch->texels.height);
    free(plane);
    return out;
}

static uint64_t hash_contents(const Patch *patch, const Recipe *recipe)
{
    const Manifest *manifest = &recipe->pack->manifest;
    const Look *look = &recipe->sight.look;
    const Window *window = recipe->windows.nested;
    const double style[] = {patch->leaf.level,
                            look->unlit,
                            look->shadows,
                            look->show_classes,
                            bytes_checksum(0, patch->classes, sizeof patch->classes),
                            look->exaggeration,
                            look->sun_deg[0],
                            look->sun_deg[1],
                            look->show_levels ? window->tile : 0,
                            look->show_levels ? window->x : 0,
                            look->show_levels ? window->y : 0};
    uint64_t hash = stitching_hash(&look->stitching);
    for (size_t i = 0; i < COUNT_OF(style); i++)
        hash = hash_add_real(hash, style[i]);
    LayerStitcher layer;
    const Shade shade = find_shade(patch, manifest);
    layer_stitcher_init(&layer, recipe, TREE_SKIN, LAYER_HEIGHT);
    hash = stitch_hash(&layer.stitcher, shade.level, shading_support(shade.samples), hash);
    if (look->shadows)
        hash = shadow_hash(&layer, shade.level, shading_support(shade.samples), hash);
    if (!manifest->layers[LAYER_IMAGERY].present)
        return hash;
    layer_stitcher_init(&layer, recipe, TREE_SKIN, LAYER_IMAGERY);
    return stitch_hash(&layer.stitcher, patch->leaf.level + manifest->shift, patch->texels, hash);
}

Patch *patch_create(const Recipe *recipe, Leaf leaf)
{
    const Manifest *manifest = &recipe->pack->manifest;
    Patch *patch = NEW(Patch, 1);
    *patch =
        (Patch){.leaf = leaf,
                .per_sample = ldexp(1, -leaf.level),
                .offset = ldexp(manifest_imagery_offset(manifest), -leaf.level - manifest->shift),
                .blocky = recipe->sight.look.stitching.method == METHOD_REPLICATE,
                .users = 1};
    const Rect ground = node_samples(manifest, leaf.area);
    const double ends[2][2] = {{ground.x, rect_last_x(ground)}, {ground.y, rect_last_y(ground)}},
                 half = (LATTICE - 1) / 2.0;
    int32_t first[2], last[2];
    for (int32_t axis = 0; axis < 2; axis++) {
        first[axis] =
            LATTICE *
            floor_i32((ends[axis][0] * patch->per_sample + patch->offset - half) / LATTICE);
        last[axis] =
            LATTICE *
                ceil_i32((ends[axis][1] * patch->per_sample + patch->offset + half + 1) / LATTICE) -
            1;
    }
    patch->texels = rect_spanning(first[0], first[1], last[0], last[1]);
    if (recipe->sight.look.show_classes)
        marks_find_classes(patch, &recipe->catalogue);
    patch->hash = hash_contents(patch, recipe);
    return patch;
}

// Red, green and blue planes; zeros if the pack has no imagery.
static float *stitch_imagery(const Patch *patch, const Recipe *recipe)
{
    const Manifest *manifest = &recipe->pack->manifest;
    const size_t area = rect_area(patch->texels);
    if (!manifest->layers[LAYER_IMAGERY].present)
        return NEW_ZEROED(float, 3 * area);
    LayerStitcher layer;
    layer_stitcher_init(&layer, recipe, TREE_SKIN, LAYER_IMAGERY);
    float *rgb = stitch(&layer.stitcher, patch->leaf.level + manifest->shift, patch->texels);
    recipe->kernels->inverse_colour(rgb, rgb + area, rgb + 2 * area, area);
    return rgb;
}

// The share of each texel that has no imagery; NULL if none lacks it.
static float *find_bare_ground(const Patch *patch, const Recipe *recipe)
{
    const Manifest *manifest = &recipe->pack->manifest;
    const size_t area = rect_area(patch->texels);
    const bool has_imagery = manifest->layers[LAYER_IMAGERY].present;
    if (has_imagery && !manifest->layers[LAYER_IMAGERY_MASK].present)
        return NULL;
    LayerStitcher layer;
    layer_stitcher_init(&layer, recipe, TREE_SKIN, LAYER_IMAGERY_MASK);
    float *bare = has_imagery
                      ? stitch(&layer.stitcher, patch->leaf.level + manifest->shift, patch->texels)
                      : NEW_ZEROED(float, area);
    // The wavelet rings beside an edge, so only the middle of the mask's range counts as mixed.
    const float middle = has_imagery ? 0.5f : 1;
    int32_t any = 0;
    for (size_t i = 0; i < area; i++) {
        bare[i] = clamp_f32(middle - bare[i] / 128, 0, 1);
        any |= bare[i] > 0;
    }
    if (any)
        return bare;
    free(bare);
    return NULL;
}

static void tint_bare_ground(const Patch *patch, const LayerStitcher *heights, const Shade *shade,
                             const float *bare, float *rgb)
{
    const Manifest *manifest = &heights->recipe->pack->manifest;
    const size_t area = rect_area(patch->texels);
    float *heights_m = stitch(&heights->stitcher, shade->level, shade->samples);
    heights_to_metres(manifest, heights_m, rect_area(shade->samples));
    heights_m = at_texels(patch, shade, heights_m);
    shading_tint(manifest, heights_m, bare, area, rgb);
    free(heights_m);
}

// What each texel's colour is multiplied by.
static float *find_light(const Patch *patch, const LayerStitcher *heights, const Shade *shade,
                         const float *bare, const float *green)
{
    const Look *look = &heights->recipe->sight.look;
    const size_t area = rect_area(patch->texels);
    if (look->unlit) {
        float *ones = NEW(float, area);
        for (size_t i = 0; i < area; i++)
            ones[i] = 1;
        return ones;
    }
    float *light = at_texels(patch, shade, shading_light(heights, shade->level, shade->samples));
    const float level_light = shading_level_light(look),
                gain = look->shadows ? 2 * PHOTO_GAIN : PHOTO_GAIN;
    for (size_t i = 0; i < area; i++) {
        // What is dark in a photograph is likely in shadow already, and is not darkened again.
        const float change = gain * (light[i] - level_light);
        const float photo = 1 + max_f32(change, change * clamp_f32((green[i] - 40) / 110, 0, 1));
        light[i] = bare ? mix_f32(photo, TINT_AMBIENT + TINT_GAIN * light[i], bare[i]) : photo;
    }
    return light;
}

void patch_paint(Patch *patch, const Recipe *recipe)
{
    const size_t area = rect_area(patch->texels);
    const Shade shade = find_shade(patch, &recipe->pack->manifest);
    LayerStitcher heights;
    layer_stitcher_init(&heights, recipe, TREE_SKIN, LAYER_HEIGHT);
    float *rgb = stitch_imagery(patch, recipe), *bare = find_bare_ground(patch, recipe);
    if (bare)
        tint_bare_ground(patch, &heights, &shade, bare, rgb);
    float *light = find_light(patch, &heights, &shade, bare, rgb + area);
    if (recipe->sight.look.show_classes)
        marks_show_classes(patch, rgb);
    if (recipe->sight.look.show_levels)
        marks_show_levels(patch, recipe, rgb);
    uint8_t *mip = patch->pixels = NEW(uint8_t, patch_bytes(patch));
    recipe->kernels->pack_colour(mip, rgb, rgb + area, rgb + 2 * area, light, area);
    free(rgb);
    free(bare);
    free(light);
    for (int32_t level = 1; level < PATCH_MIPS; level++) {
        const int32_t width = patch->texels.width >> level, height = patch->texels.height >> level;
        uint8_t *next = mip + at(0, 2 * height, 8 * width);
        for (int32_t y = 0; y < height; y++)
            recipe->kernels->halve_colour(next + at(0, y, 4 * width), mip + at(0, 2 * y, 8 * width),
                                          mip + at(0, 2 * y + 1, 8 * width), (size_t)width);
        mip = next;
    }
}

size_t patch_bytes(const Patch *patch)
{
    return rect_area(patch->texels) * 4 * 4 / 3;
}

void patch_coordinates(const Patch *patch, double x, double y, float out[2])
{
    out[0] = (float)((x * patch->per_sample + patch->offset - patch->texels.x + 0.5) /
                     patch->texels.width);
    out[1] = (float)((y * patch->per_sample + patch->offset - patch->texels.y + 0.5) /
                     patch->texels.height);
}
