// The square of pixels that one thread is drawing. It stays in that core's cache.
#pragma once

#include "render/cpu/pass.h"

enum {
    TILE_PIXELS = TILE_SIDE * TILE_SIDE,
    BLOCK_SIDE = 4,
    CELL_SIDE = 16,
    CELLS_ACROSS = TILE_SIDE / CELL_SIDE,
    CELLS = CELLS_ACROSS * CELLS_ACROSS
};

// A triangle that won some pixel, as planes: at + across * (column - x) + down * (row - y).
typedef struct {
    float at[VALUE_COUNT], across[VALUE_COUNT], down[VALUE_COUNT];
    float x, y;
    uint32_t batch;
    uint32_t unused[5]; // makes it two cache lines
} Facet;

typedef struct {
    const ScreenVertex *from, *to; // NULL once it is known to lie within a surface
} Edge;

typedef struct {
    _Alignas(64) float depths[TILE_PIXELS]; // 0 where nothing is drawn
    uint32_t owners[TILE_PIXELS];           // elsewhere, an index of `facets`
    uint32_t colours[TILE_PIXELS];          // red in the low byte
    // No pixel of each square is farther than this, so whatever is can be passed over.
    float cell_depths[CELLS];
    Rect pixels; // of the picture, with the apron
    int32_t column, band;
    LIST(Facet) facets;
    LIST(uint32_t) chosen; // indices of the primitives of a bin that touch the tile

    LIST(Edge) edges;          // that may be silhouettes
    LIST(uint32_t) edge_slots; // a hash table of their indices, plus 1
    // For each pixel and the next across, and the next down: how far a silhouette between them lies
    // from the one that it covers. All 0 between tiles.
    int8_t reaches[2 * TILE_PIXELS];
    LIST(uint32_t) crossed; // indices of those that are not 0
} Tile;

// Pixels lie in blocks of 4x4, so that any kernel's vector is a compact part of the picture.
static inline int32_t tile_index(int32_t x, int32_t y)
{
    return (y & -BLOCK_SIDE) * TILE_SIDE + (x & -BLOCK_SIDE) * BLOCK_SIDE +
           (y & (BLOCK_SIDE - 1)) * BLOCK_SIDE + (x & (BLOCK_SIDE - 1));
}

// Sets `chosen`, without a branch that would be guessed wrong half the time.
static inline void tile_choose(Tile *tile, const Primitives *primitives)
{
    tile->chosen.count = 0;
    if (!(primitives->tile_bits >> tile->column % 32 & 1))
        return;
    LIST_RESERVE(tile->chosen, primitives->count);
    uint32_t *chosen = tile->chosen.items;
    const int32_t column = tile->column;
    size_t count = 0;
    for (size_t i = 0; i < primitives->count; i++) {
        const Primitive *primitive = &primitives->items[i];
        chosen[count] = (uint32_t)i;
        count += (size_t)((primitive->first_tile <= column) & (primitive->last_tile >= column));
    }
    tile->chosen.count = count;
}
