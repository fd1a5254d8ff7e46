#include "scene/scene_inputs.h"

static const Block *find_block(const void *context, BlockId id)
{
    const LayerStitcher *self = context;
    return id.level == self->stitcher.pyramid.levels
               ? self->inputs->source->roots[self->layer]
               : map_pointer(&self->inputs->blocks, block_key(self->layer, id));
}

static bool has_tile(const void *context, int32_t level, int32_t x, int32_t y)
{
    const LayerStitcher *self = context;
    return map_has(&self->inputs->nodes[self->tree], node_key((Node){level - self->coarser, x, y}));
}

void layer_stitcher_init(LayerStitcher *out, const SceneInputs *inputs, Tree tree, LayerId layer)
{
    const TerrainInfo *info = inputs->source->info;
    const ViewSettings *settings = &inputs->view.settings;
    const Pyramid *pyramid = &info->layers[layer].pyramid;
    const bool imagery = layer_is_imagery(layer);
    const int32_t coarser = imagery                ? info->shift
                            : tree == TREE_TEXTURE ? shading_coarseness(info)
                                                   : 0;
    *out = (LayerStitcher){.inputs = inputs, .layer = layer, .tree = tree, .coarser = coarser};
    out->tiles = (TileTree){imagery ? BLOCK_SIZE : BLOCK_SIZE >> coarser,
                            imagery ? imagery_offset(info) : 0, has_tile, out};
    out->pattern = window_pattern(inputs->windows.nested, settings,
                                  tree == TREE_TEXTURE ? coarser - info->shift : 0);
    if (imagery) {
        const GridPoint corner = imagery_point(info, (GridPoint){out->pattern.x, out->pattern.y});
        out->pattern.x = corner.x;
        out->pattern.y = corner.y;
        out->pattern.tile = ldexp(out->pattern.tile, info->shift);
    }
    const Weighting weighting = {settings->stitching, pyramid_level(pyramid, 0), &out->tiles,
                                 settings->force_levels ? &out->pattern : NULL};
    out->stitcher = (Stitcher){inputs->kernels, *pyramid, weighting, find_block, out};
}
