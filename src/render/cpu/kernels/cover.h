// Finds the nearest triangle at each pixel. Nothing is shaded until all are in.
#pragma once

#include "render/cpu/kernels/triangle.h"

typedef struct {
    Tile *tile;
    Ints owner;
    Mask won;
} Claim;

INLINE void claim_pixels(void *context, const Facet *facet, const Fragments *fragments)
{
    (void)facet;
    Claim *claim = context;
    float *depths = claim->tile->depths + fragments->index;
    uint32_t *owners = claim->tile->owners + fragments->index;
    const Floats before = load_floats(depths);
    const Mask won = both(fragments->covered, less(before, fragments->depth));
    store_floats(depths, pick(won, fragments->depth, before));
    store_ints(owners, pick_ints(won, claim->owner, load_ints(owners)));
    claim->won = either(claim->won, won);
}

static void cover(const Pass *pass, const Chunk *chunk, Tile *tile)
{
    const Primitives *triangles = &chunk->bins.items[tile->band].triangles;
    tile_choose(tile, triangles);
    LIST_RESERVE(tile->facets, tile->chosen.count);
    Outlines outlines;
    size_t count = tile->facets.count;
    for (size_t i = 0; i < tile->chosen.count; i++) {
        if (i % LANES == 0)
            set_up(pass, chunk, tile, triangles, i, &outlines);
        Facet *facet = &tile->facets.items[count];
        set_facet(facet, &outlines, i % LANES);
        const Facet copy = *facet; // the compiler knows that no pixel is stored over this one
        Claim claim = {.tile = tile, .owner = ints((int32_t)count)};
        scan(&outlines, i % LANES, &copy, claim_pixels, &claim);
        count += any(claim.won);
    }
    tile->facets.count = count;
}
