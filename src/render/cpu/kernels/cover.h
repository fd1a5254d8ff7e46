// Finds the nearest triangle at each pixel. Nothing is shaded until all are in.
#pragma once

#include "render/cpu/kernels/triangle.h"

typedef struct {
    Ints owner;
    Mask won;
    Tile *tile;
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

_Static_assert(CELLS == 64, "a bit for each");

INLINE uint64_t cells_touched(const Outlines *outlines, size_t lane)
{
    const uint32_t left = (uint32_t)outlines->left[lane] / CELL_SIDE,
                   right = (uint32_t)outlines->right[lane] / CELL_SIDE,
                   top = (uint32_t)outlines->top[lane] / CELL_SIDE,
                   bottom = (uint32_t)outlines->bottom[lane] / CELL_SIDE;
    const uint64_t first_column = 0x0101010101010101;
    return (first_column >> CELLS_ACROSS * (CELLS_ACROSS - 1 - bottom + top)
                                << CELLS_ACROSS * top) *
           ((2U << right) - (1U << left));
}

INLINE uint64_t cells_behind(const Tile *tile, float depth)
{
    uint64_t cells = 0;
    for (int32_t i = 0; i < CELLS; i += LANES)
        cells |= (uint64_t)mask_bits(less(load_floats(tile->cell_depths + i), floats(depth))) << i;
    return cells;
}

static void measure_cells(Tile *tile, uint64_t cells)
{
    for (; cells; cells &= cells - 1) {
        const int32_t cell = __builtin_ctzll(cells), x = cell % CELLS_ACROSS * CELL_SIDE,
                      y = cell / CELLS_ACROSS * CELL_SIDE;
        Floats farthest = floats(INFINITY);
        for (int32_t row = 0; row < CELL_SIDE; row += BLOCK_SIDE) {
            const float *blocks = tile->depths + tile_index(x, y + row);
            Floats strip = load_floats(blocks);
            for (int32_t i = LANES; i < CELL_SIDE * BLOCK_SIDE; i += LANES)
                strip = least(strip, load_floats(blocks + i));
            farthest = least(farthest, strip);
        }
        // Depths are not negative, so their bits are in the same order, and compilers vectorise
        // this.
        int32_t bits[LANES], least_bits = INT32_MAX;
        memcpy(bits, &farthest, sizeof bits);
#pragma GCC unroll 1
        for (int32_t lane = 0; lane < LANES; lane++)
            least_bits = min_i32(least_bits, bits[lane]);
        memcpy(&tile->cell_depths[cell], &least_bits, sizeof least_bits);
    }
}

static void cover(const Pass *pass, const Chunk *chunk, Tile *tile)
{
    const Primitives *triangles = &chunk->bins.items[tile->band].triangles;
    tile_choose(tile, triangles);
    LIST_RESERVE(tile->facets, tile->chosen.count);
    Outlines outlines;
    size_t count = tile->facets.count;
    uint64_t changed = 0;
    for (size_t i = 0; i < tile->chosen.count; i++) {
        if (i % LANES == 0)
            set_up(pass, chunk, tile, triangles, i, &outlines);
        const uint64_t cells =
            cells_touched(&outlines, i % LANES) & cells_behind(tile, outlines.nearest[i % LANES]);
        if (!cells)
            continue;
        changed |= cells;
        Facet *facet = &tile->facets.items[count];
        set_facet(facet, &outlines, i % LANES);
        const Facet copy = *facet; // the compiler knows that no pixel is stored over this one
        Claim claim = {.tile = tile, .owner = ints((int32_t)count)};
        scan(&outlines, i % LANES, &copy, claim_pixels, &claim);
        count += any(claim.won);
    }
    tile->facets.count = count;
    measure_cells(tile, changed);
}
