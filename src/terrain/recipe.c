#include "terrain/recipe.h"

static const Block *find_block(const void *context, BlockId id)
{
    const LayerStitcher *self = context;
    return id.level == self->stitcher.pyramid.levels
               ? self->recipe->pack->roots[self->layer]
               : map_pointer(&self->recipe->blocks, block_key(self->layer, id));
}

static bool has_tile(const void *context, int32_t level, int32_t x, int32_t y)
{
    const LayerStitcher *self = context;
    return map_has(&self->recipe->nodes[self->tree], node_key((Node){level - self->coarser, x, y}));
}

void layer_stitcher_init(LayerStitcher *out, const Recipe *recipe, Tree tree, LayerId layer)
{
    const Manifest *manifest = &recipe->pack->manifest;
    const Look *look = &recipe->sight.look;
    const Pyramid *pyramid = &manifest->layers[layer].pyramid;
    const bool imagery = layer_is_imagery(layer);
    const int32_t coarser = imagery             ? manifest->shift
                            : tree == TREE_SKIN ? shading_coarseness(manifest)
                                                : 0;
    *out = (LayerStitcher){.recipe = recipe, .layer = layer, .tree = tree, .coarser = coarser};
    out->tiles = (TileTree){imagery ? BLOCK_SIZE : BLOCK_SIZE >> coarser,
                            imagery ? manifest_imagery_offset(manifest) : 0, has_tile, out};
    out->pattern =
        windows_pattern(&recipe->windows, look, tree == TREE_SKIN ? coarser - manifest->shift : 0);
    if (imagery) {
        const GridPoint corner =
            manifest_imagery_point(manifest, (GridPoint){out->pattern.x, out->pattern.y});
        out->pattern.x = corner.x;
        out->pattern.y = corner.y;
        out->pattern.tile = ldexp(out->pattern.tile, manifest->shift);
    }
    const Weighting weighting = {look->stitching, pyramid_level(pyramid, 0), &out->tiles,
                                 look->force_levels ? &out->pattern : NULL};
    out->stitcher = (Stitcher){recipe->kernels, *pyramid, weighting, find_block, out};
}

uint64_t stitching_hash(const Stitching *stitching)
{
    const uint64_t hash = hash_add(hash_add(0, stitching->method), stitching->profile);
    return hash_add_real(hash_add_real(hash, stitching->taper[0]), stitching->taper[1]);
}
