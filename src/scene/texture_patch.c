#include "scene/texture_patch.h"

#include "scene/shading.h"
#include "scene/shadow.h"

enum { LATTICE = 1 << (PATCH_MIPS - 1) };

// How far past a patch's ground its texels are read: half a texel of the last mip, or half the
// length of a slanted pixel's footprint. That is `anisotropy` times its width, which the planner
// keeps within a texel and a half.
static double margin_texels(const View *view)
{
    return fmax((LATTICE - 1) / 2.0, 0.75 * view->anisotropy - 0.5);
}

Shade texture_patch_shade(const TexturePatch *patch, const TerrainInfo *info)
{
    Shade shade = {
        .level = clamp_i32(patch->leaf.level + shading_coarseness(info), 0, node_root(info).level)};
    const Rect t = patch->texels;
    shade.step = ldexp(1 / patch->per_sample, -shade.level);
    shade.left = (t.x - patch->offset) * shade.step;
    shade.top = (t.y - patch->offset) * shade.step;
    const Rect wanted = rect_spanning(floor_i32(shade.left), floor_i32(shade.top),
                                      ceil_i32(shade.left + (t.width - 1) * shade.step),
                                      ceil_i32(shade.top + (t.height - 1) * shade.step));
    const Stitcher stitcher = layer_stitcher(info, LAYER_HEIGHT, NULL);
    shade.samples = shading_clamp(&stitcher, shade.level, wanted);
    return shade;
}

static uint64_t hash_contents(const TexturePatch *patch, const SceneInputs *inputs)
{
    const TerrainInfo *info = inputs->source->info;
    const ViewSettings *settings = &inputs->view.settings;

    uint64_t hash = hash_add(settings_hash_for_patches(settings), (uint64_t)patch->leaf.level);
    hash = hash_add_bytes(hash, &patch->texels, sizeof patch->texels);
    hash = hash_add_bytes(hash, patch->classes, sizeof patch->classes);
    if (settings->show_levels && settings->force_levels)
        hash = hash_add_bytes(hash, &inputs->windows.nested->centre, sizeof(Area));
    LayerStitcher layer;
    const Shade shade = texture_patch_shade(patch, info);
    layer_stitcher_init(&layer, inputs, TREE_TEXTURE, LAYER_HEIGHT);
    hash = stitch_hash(&layer.stitcher, shade.level, shading_support(shade.samples), hash);
    if (settings->shadows)
        hash = shadow_hash(&layer, shade.level, shading_support(shade.samples), hash);
    if (!info->layers[LAYER_IMAGERY].present)
        return hash;
    layer_stitcher_init(&layer, inputs, TREE_TEXTURE, LAYER_IMAGERY);
    return stitch_hash(&layer.stitcher, patch->leaf.level + info->shift, patch->texels, hash);
}

static void find_classes(TexturePatch *patch, const TerrainIndex *index)
{
    const TerrainInfo *info = index->info;
    const Node area = patch->leaf.area;
    const int32_t own = area.level + info->shift, level = max_i32(own - 3, 0);
    if (!info->layers[LAYER_IMAGERY].present)
        return;
    const double across = ldexp(1, own - level);
    const Rect blocks = rect_clamped((Rect){(int32_t)(area.x * across), (int32_t)(area.y * across),
                                            ceil_i32(across), ceil_i32(across)},
                                     pyramid_blocks(&info->layers[LAYER_IMAGERY].pyramid, level));
    patch->class_blocks = blocks;
    patch->class_texels = ldexp(BLOCK_SIZE, level - patch->leaf.level - info->shift);
    for (int32_t i = 0; i < blocks.width * blocks.height; i++) {
        const BlockId id = {level, blocks.x + i % blocks.width, blocks.y + i / blocks.width};
        const BlockFacts *facts = index_facts(index, LAYER_IMAGERY, id);
        patch->classes[i] = facts ? facts->appearance.kind : CLASS_UNKNOWN;
    }
}

TexturePatch *texture_patch_create(const SceneInputs *inputs, Leaf leaf)
{
    const TerrainInfo *info = inputs->source->info;
    TexturePatch *patch = NEW(TexturePatch, 1);
    *patch = (TexturePatch){.leaf = leaf,
                            .per_sample = ldexp(1, -leaf.level),
                            .offset = imagery_offset_at(info, leaf.level + info->shift),
                            .blocky = inputs->view.settings.stitching.method == METHOD_REPLICATE,
                            .users = 1};
    const Rect ground = node_samples(info, leaf.area);
    // The last patch of a turn also covers the join with the first.
    const int32_t right = grid_wraps(&info->grid) && rect_last_x(ground) == info->grid.width - 1
                              ? info->grid.width
                              : rect_last_x(ground);
    const double ends[2][2] = {{ground.x, right}, {ground.y, rect_last_y(ground)}},
                 half = margin_texels(&inputs->view);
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
    if (inputs->view.settings.show_classes)
        find_classes(patch, &inputs->index);
    patch->hash = hash_contents(patch, inputs);
    return patch;
}

size_t texture_patch_bytes(const TexturePatch *patch)
{
    return rect_area(patch->texels) * 4 * 4 / 3;
}

void texture_patch_uv(const TexturePatch *patch, double x, double y, float out[2])
{
    out[0] = (float)((x * patch->per_sample + patch->offset - patch->texels.x + 0.5) /
                     patch->texels.width);
    out[1] = (float)((y * patch->per_sample + patch->offset - patch->texels.y + 0.5) /
                     patch->texels.height);
}
