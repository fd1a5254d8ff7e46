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
    if (!map_has(&self->inputs->nodes[self->tree], node_key((Node){level - self->coarser, x, y})))
        return false;
    // A node may have a picture of one layer and not of another.
    const int32_t up = layer_is_imagery(self->layer) ? 0 : self->coarser;
    return self->stitcher.kind == PYRAMID_SUBBANDS ||
           find_block(self, (BlockId){level, x >> up, y >> up});
}

void layer_stitcher_init(LayerStitcher *out, const SceneInputs *inputs, Tree tree, LayerId layer)
{
    const TerrainInfo *info = inputs->source->info;
    const ViewSettings *settings = &inputs->view.settings;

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
    out->stitcher = layer_stitcher(info, layer, inputs->kernels);
    out->stitcher.block = find_block;
    out->stitcher.context = out;
    out->stitcher.weighting.stitching = settings->stitching;
    out->stitcher.weighting.tree = &out->tiles;
    out->stitcher.weighting.pattern = settings->force_levels ? &out->pattern : NULL;
}
