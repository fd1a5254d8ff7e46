// Putting vertices and primitives into a chunk.
#pragma once

#include "render/cpu/clip.h"

void empty_chunk(Chunk *chunk);
// Gives the corners' indices among the chunk's vertices, adding those that have none.
void place_corners(const Pass *pass, Chunk *chunk, uint32_t batch, const ClipVertex *corners,
                   int32_t count, uint32_t *indices);
void add_edge(const Pass *pass, Chunk *chunk, uint32_t from, uint32_t to);

static inline int32_t tile_of(const Pass *pass, int32_t pixel)
{
    return (int32_t)((uint64_t)pixel * pass->per_step >> 40);
}

static inline void add_to_bins(const Pass *pass, Chunk *chunk, Primitive primitive, Rect pixels,
                               bool is_edge)
{
    pixels = rect_overlap(pixels, (Rect){0, 0, pass->width, pass->height});
    if (rect_is_empty(pixels))
        return;
    primitive.first_tile = (uint16_t)tile_of(pass, max_i32(pixels.x - TILE_APRON, 0));
    primitive.last_tile = (uint16_t)tile_of(pass, rect_last_x(pixels) + TILE_APRON);
    const uint64_t run =
        (((uint64_t)2 << min_i32(primitive.last_tile - primitive.first_tile, 31)) - 1)
        << primitive.first_tile % 32;
    const int32_t last = min_i32(tile_of(pass, rect_last_y(pixels) + TILE_APRON), pass->bands - 1);
    for (int32_t band = tile_of(pass, max_i32(pixels.y - TILE_APRON, 0)); band <= last; band++) {
        Primitives *list =
            is_edge ? &chunk->bins.items[band].edges : &chunk->bins.items[band].triangles;
        LIST_PUSH(*list, primitive);
        list->tile_bits |= (uint32_t)(run | run >> 32);
    }
}

static inline void add_triangle(const Pass *pass, Chunk *chunk, uint32_t a, uint32_t b, uint32_t c)
{
    const ScreenVertex *all = chunk->vertices.items;
    add_to_bins(pass, chunk, (Primitive){.vertices = {a, b, c}},
                pixel_bounds(pass, &all[a], &all[b], &all[c]), false);
}
