// Shapes over the shaded pixels: what shaders/shape.frag does.
#pragma once

#include "render/cpu/kernels/triangle.h"

typedef struct {
    Tile *tile;
    const CpuTexture *glyphs;
} Painter;

// From 0 to 1, interpolated.
INLINE Floats glyph_coverage(const CpuTexture *glyphs, Floats u, Floats v)
{
    const Mip *mip = glyphs->mips;
    // Whole 256ths, so that a glyph drawn texel for pixel takes nothing from its neighbours.
    const Ints x = to_ints(within(u * 256 - 127.5f, 0, mip->last[0])),
               y = to_ints(within(v * 256 - 127.5f, 0, mip->last[1]));
    uint32_t indices[LANES];
    store_ints(indices, (y >> 8) * mip->width + (x >> 8));
    __asm__("" : "+m"(indices)); // loading them back is cheaper than taking them from a vector
    uint8_t fetched[LANES][4];
    for (int32_t lane = 0; lane < LANES; lane++) {
        memcpy(fetched[lane], mip->texels + indices[lane], 2);
        memcpy(fetched[lane] + 2, mip->texels + indices[lane] + mip->width, 2);
    }
    const Ints quads = load_ints(fetched);
    Floats corners[4];
    for (int32_t i = 0; i < 4; i++)
        corners[i] = to_floats(quads >> byte_shift(i) & 255);
    const Floats across = to_floats(x & 255) * (1.0f / 256),
                 down = to_floats(y & 255) * (1.0f / 256);
    return mixed(mixed(corners[0], corners[1], across), mixed(corners[2], corners[3], across),
                 down) *
           (1.0f / 255);
}

INLINE void paint_pixels(void *context, const Facet *facet, const Fragments *fragments)
{
    const Painter *painter = context;
    const Mask seen =
        both(fragments->covered,
             at_most(load_floats(painter->tile->depths + fragments->index), fragments->depth));
    if (!any(seen))
        return;
    const Floats u = value_at(facet, VALUE_U, fragments), v = value_at(facet, VALUE_V, fragments);
    const Mask stroke = less(u, floats(0));
    Floats share = within(-u - magnitude(v), 0, 1);
    if (any(unless(seen, stroke)))
        share = pick(stroke, share, glyph_coverage(painter->glyphs, u, v));
    share *= within(value_at(facet, VALUE_RED + 3, fragments) * (1.0f / 255), 0, 1);
    const Colours ink = {value_at(facet, VALUE_RED, fragments),
                         value_at(facet, VALUE_RED + 1, fragments),
                         value_at(facet, VALUE_RED + 2, fragments)};
    uint32_t *colours = painter->tile->colours + fragments->index;
    const Ints before = load_ints(colours);
    store_ints(
        colours,
        pick_ints(seen, pack_colours(mixed_colours(unpack_colours(before), ink, share)), before));
}

static void blend(const Pass *pass, const Chunk *chunk, Tile *tile)
{
    const Primitives *triangles = &chunk->bins.items[tile->band].triangles;
    tile_choose(tile, triangles);
    Outlines outlines;
    for (size_t i = 0; i < tile->chosen.count; i++) {
        if (i % LANES == 0)
            set_up(pass, chunk, tile, triangles, i, &outlines);
        Facet facet;
        set_facet(&facet, &outlines, i % LANES);
        scan(&outlines, i % LANES, &facet, paint_pixels, &(Painter){tile, pass->glyphs});
    }
}
