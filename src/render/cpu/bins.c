#include "render/cpu/bins.h"

void empty_chunk(Chunk *chunk)
{
    chunk->vertices.count = 0;
    for (Bin *bin = chunk->bins.items; bin < chunk->bins.items + chunk->bins.count; bin++) {
        bin->triangles.count = bin->edges.count = 0;
        bin->triangles.tile_bits = bin->edges.tile_bits = 0;
    }
}

void add_edge(const Pass *pass, Chunk *chunk, uint32_t from, uint32_t to)
{
    const ScreenVertex *a = &chunk->vertices.items[from], *b = &chunk->vertices.items[to];
    Rect pixels = pixel_bounds(pass, a, b, b);
    // It touches the pixel on either side, in each column or row that it crosses.
    if (abs(b->x - a->x) >= abs(b->y - a->y))
        pixels = (Rect){pixels.x, pixels.y - 1, pixels.width, pixels.height + 2};
    else
        pixels = (Rect){pixels.x - 1, pixels.y, pixels.width + 2, pixels.height};
    add_to_bins(pass, chunk, (Primitive){.vertices = {from, to, to}}, pixels, true);
}

static int32_t snap(double subpixels)
{
    return (int32_t)lrint(clamp(subpixels, -GUARD_BAND, GUARD_BAND));
}

void place_corners(const Pass *pass, Chunk *chunk, uint32_t batch, const ClipVertex *corners,
                   int32_t count, uint32_t *indices)
{
    for (int32_t i = 0; i < count; i++) {
        const ClipVertex *corner = &corners[i];
        indices[i] = (uint32_t)corner->original;
        if (corner->original >= 0)
            continue;
        ScreenVertex vertex = {.x = snap(corner->x / corner->w) + pass->centre[0],
                               .y = snap(corner->y / corner->w) + pass->centre[1],
                               .batch = batch};
        for (int32_t value = 0; value < VALUE_COUNT; value++)
            vertex.values[value] = (float)(corner->values[value] / corner->w);
        indices[i] = (uint32_t)chunk->vertices.count;
        LIST_PUSH(chunk->vertices, vertex);
    }
}
