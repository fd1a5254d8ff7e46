// A triangle within a tile: which pixels it covers, exactly, and its values there.
#pragma once

#include "render/cpu/kernels/arithmetic.h"

// For a triangle this many pixels wide, it pays to find where each row of vectors begins and ends.
enum { WIDE_TRIANGLE = 24 };

typedef float Values __attribute__((vector_size(4 * VALUE_COUNT), aligned(4)));

// Pixel (x, y) is covered if, for every edge, at + across * (x - left) + down * (y - top) >= 0.
typedef struct {
    int32_t left, top, right, bottom; // the first is that of a vector; the last is included
    int32_t at[3], across[3], down[3];
    float farthest, nearest; // depths
} Outline;

INLINE void set_edge(Outline *outline, int32_t edge, const ScreenVertex *from,
                     const ScreenVertex *to, int32_t x, int32_t y, int32_t bits)
{
    const int32_t across = from->y - to->y, down = to->x - from->x;
    // A centre that is on an edge belongs to the triangle to its right, or else below it.
    const bool owned = (across > 0) | ((across == 0) & (down > 0));
    // From pixel to pixel it changes by whole multiples of 2^bits, so the low bits can go.
    const int64_t at =
        ((int64_t)across * (x - from->x) + (int64_t)down * (y - from->y) - !owned) >> bits;
    const int64_t far = 1 << 30; // from here it cannot change sign within the tile
    outline->at[edge] = (int32_t)(at < -far ? -far : at > far ? far : at);
    outline->across[edge] = across;
    outline->down[edge] = down;
}

INLINE void set_planes(Facet *facet, const Pass *pass, const Tile *tile,
                       const ScreenVertex *const corners[3])
{
    const ScreenVertex *a = corners[0], *b = corners[1], *c = corners[2];
    const int32_t one = 1 << pass->subpixel_bits;
    const float scale = (float)one / (float)doubled_area(a, b, c);
    const Values first = *(const Values *)a->values,
                 to_b = (*(const Values *)b->values - first) * scale,
                 to_c = (*(const Values *)c->values - first) * scale;
    *(Values *)facet->across = to_b * (float)(c->y - a->y) - to_c * (float)(b->y - a->y);
    *(Values *)facet->down = to_c * (float)(b->x - a->x) - to_b * (float)(c->x - a->x);
    // Values are smallest at the far corner, and would be lost in rounding on the way from another.
    const ScreenVertex *far = b->values[VALUE_DEPTH] < a->values[VALUE_DEPTH] ? b : a;
    far = c->values[VALUE_DEPTH] < far->values[VALUE_DEPTH] ? c : far;
    *(Values *)facet->at = *(const Values *)far->values;
    facet->x = (float)(far->x - tile->pixels.x * one) * (1 / (float)one);
    facet->y = (float)(far->y - tile->pixels.y * one) * (1 / (float)one);
}

INLINE Outline set_up(const Pass *pass, const Chunk *chunk, const Tile *tile,
                      const Primitive *triangle, Facet *facet)
{
    const ScreenVertex *all = chunk->vertices.items, *a = &all[triangle->vertices[0]],
                       *b = &all[triangle->vertices[1]], *c = &all[triangle->vertices[2]];
    const Rect pixels = tile->pixels, box = rect_overlap(pixel_bounds(pass, a, b, c), pixels);
    const float depths[3] = {a->values[VALUE_DEPTH], b->values[VALUE_DEPTH],
                             c->values[VALUE_DEPTH]};
    Outline outline = {.left = (box.x - pixels.x) & -BLOCK_SIDE,
                       .top = (box.y - pixels.y) & -ROWS,
                       .right = rect_last_x(box) - pixels.x,
                       .bottom = rect_last_y(box) - pixels.y,
                       .farthest = min_f32(min_f32(depths[0], depths[1]), depths[2]),
                       .nearest = max_f32(max_f32(depths[0], depths[1]), depths[2])};
    const int32_t bits = pass->subpixel_bits, x = (pixels.x + outline.left) * (1 << bits),
                  y = (pixels.y + outline.top) * (1 << bits);
    set_edge(&outline, 0, a, b, x, y, bits);
    set_edge(&outline, 1, b, c, x, y, bits);
    set_edge(&outline, 2, c, a, x, y, bits);
    set_planes(facet, pass, tile, (const ScreenVertex *[]){a, b, c});
    return outline;
}

// Narrows a row of vectors to those that the triangle may touch.
INLINE void find_span(const Outline *outline, int32_t y, int32_t *first, int32_t *last)
{
    float low = 0, high = (float)(outline->right - outline->left);
    for (int32_t edge = 0; edge < 3; edge++) {
        const int32_t across = outline->across[edge], down = outline->down[edge],
                      best = outline->at[edge] + down * (y - outline->top) +
                             max_i32(down, 0) * (ROWS - 1);
        const float crossing = -(float)best / (across ? (float)across : 1e-3f);
        low = across >= 0 ? max_f32(low, crossing) : low;
        high = across < 0 ? min_f32(high, crossing + 0.5f) : high;
    }
    *first = outline->left + ((int32_t)min_f32(low, TILE_SIDE) & -BLOCK_SIDE);
    *last = outline->left + (int32_t)max_f32(high, -1);
}

// A vector of pixels that a triangle may cover.
typedef struct {
    int32_t index; // in the tile
    Mask covered;
    Floats across, down; // from the facet's origin
    Floats depth;
} Fragments;

INLINE Floats value_at(const Facet *facet, int32_t value, const Fragments *fragments)
{
    return facet->at[value] + facet->down[value] * fragments->down +
           facet->across[value] * fragments->across;
}

typedef void Visitor(void *context, const Facet *facet, const Fragments *fragments);

// The visitor is inlined.
INLINE void scan(const Outline *outline, const Facet *facet, Visitor *visit, void *context)
{
    Words lanes[3];
    for (int32_t edge = 0; edge < 3; edge++)
        lanes[edge] =
            (Words)(lane_columns() * outline->across[edge] + lane_rows() * outline->down[edge]);
    const bool wide = outline->right - outline->left >= WIDE_TRIANGLE;
    for (int32_t y = outline->top; y <= outline->bottom; y += ROWS) {
        int32_t x = outline->left, last = outline->right;
        if (wide)
            find_span(outline, y, &x, &last);
        Words edges[3];
        for (int32_t edge = 0; edge < 3; edge++)
            edges[edge] = lanes[edge] +
                          (uint32_t)(outline->at[edge] + outline->down[edge] * (y - outline->top) +
                                     outline->across[edge] * (x - outline->left));
        Fragments fragments = {.index = tile_index(x, y),
                               .down = to_floats(lane_rows() + y) - facet->y};
        for (Floats columns = to_floats(lane_columns() + x); x <= last; x += BLOCK_SIDE) {
            fragments.covered = not_negative((Ints)(edges[0] | edges[1] | edges[2]));
            fragments.across = columns - facet->x;
            // A sliver's plane is too steep to trust, and a depth of 0 would leave a hole.
            fragments.depth = within(value_at(facet, VALUE_DEPTH, &fragments), outline->farthest,
                                     outline->nearest);
            visit(context, facet, &fragments);
            for (int32_t edge = 0; edge < 3; edge++)
                edges[edge] += (uint32_t)(outline->across[edge] * BLOCK_SIDE);
            columns += BLOCK_SIDE;
            fragments.index += BLOCK_SIDE * BLOCK_SIDE;
        }
    }
}
