// Triangles within a tile: which pixels they cover, exactly, and their values there.
#pragma once

#include "render/cpu/kernels/arithmetic.h"

// For a triangle this many pixels wide, it pays to find where each row of vectors begins and ends.
enum { WIDE_TRIANGLE = 32 };

typedef float Values __attribute__((vector_size(4 * VALUE_COUNT), aligned(4)));
typedef double Doubles __attribute__((vector_size(8 * LANES)));

// A triangle to each lane, set up together. It covers pixel (x, y) if, for every edge,
// at + across * (x - left) + down * (y - top) >= 0.
typedef struct {
    const ScreenVertex *corners[LANES][3];
    Ints left, top, right, bottom; // the first pixel is that of a vector; the last is included
    Ints at[3], across[3], down[3];
    Floats per_across[3];
    Floats farthest, nearest; // depths
    // Values are smallest at the far corner, and would be lost in rounding on the way from another.
    Ints far_corner;
    Floats far_x, far_y;
    // How fast the second and third corners' weights change, across and down.
    Floats weights_across[2], weights_down[2];
} Outlines;

// Subpixels from the tile's first pixel.
typedef struct {
    Ints x[3], y[3];
    Floats depth[3];
} Corners;

#define TO_DOUBLES(value) __builtin_convertvector(value, Doubles)

// Lanes past the last triangle repeat it.
INLINE Corners collect_corners(const Pass *pass, const Chunk *chunk, const Tile *tile,
                               const Primitives *triangles, size_t first, Outlines *outlines)
{
    int32_t x[3][LANES], y[3][LANES];
    float depth[3][LANES];
    for (size_t lane = 0; lane < LANES; lane++) {
        const Primitive *triangle =
            &triangles->items[tile->chosen.items[min_size(first + lane, tile->chosen.count - 1)]];
        for (int32_t i = 0; i < 3; i++) {
            const ScreenVertex *vertex = outlines->corners[lane][i] =
                &chunk->vertices.items[triangle->vertices[i]];
            x[i][lane] = vertex->x;
            y[i][lane] = vertex->y;
            depth[i][lane] = vertex->values[VALUE_DEPTH];
        }
    }
    Corners corners;
    for (int32_t i = 0; i < 3; i++) {
        corners.x[i] = load_ints(x[i]) - tile->pixels.x * (1 << pass->subpixel_bits);
        corners.y[i] = load_ints(y[i]) - tile->pixels.y * (1 << pass->subpixel_bits);
        corners.depth[i] = load_floats(depth[i]);
    }
    return corners;
}

// The pixels, of `count`, that lie between three places.
INLINE void find_range(const Ints places[3], int32_t bits, int32_t count, Ints *first, Ints *last)
{
    const Floats a = to_floats(places[0]), b = to_floats(places[1]), c = to_floats(places[2]);
    *first = (to_ints(most(least(least(a, b), c), floats(0))) + ints((1 << bits) - 1)) >> bits;
    *last = to_ints(least(most(most(a, b), c), floats((float)((count - 1) << bits)))) >> bits;
}

// Doubles hold these products exactly.
INLINE void set_edge(Outlines *outlines, const Corners *corners, int32_t edge, int32_t bits)
{
    const int32_t next = (edge + 1) % 3;
    const Ints across = corners->y[edge] - corners->y[next],
               down = corners->x[next] - corners->x[edge];
    // A centre that is on an edge belongs to the triangle to its right, or else below it.
    const Ints bias = (pick_ints(equal(across, ints(0)), down, across) - 1) >> 31;
    const Doubles at =
        TO_DOUBLES(across) * TO_DOUBLES((outlines->left << bits) - corners->x[edge]) +
        TO_DOUBLES(down) * TO_DOUBLES((outlines->top << bits) - corners->y[edge]) +
        TO_DOUBLES(bias);
    // From pixel to pixel it changes by whole multiples of 2^bits, so it can be floored to one.
    // Adding 3 * 2^51 rounds to a whole number, and leaves that in the low bits.
    typedef int64_t Longs __attribute__((vector_size(8 * LANES)));
    const Doubles pixels = at * (1.0 / (1 << bits));
    const Ints floored =
        __builtin_convertvector((Longs)(pixels - (0.5 - 0x1p-10) + 0x1.8p52), Ints);
    // From this far off it cannot change sign within the tile.
    const Floats roughly = __builtin_convertvector(pixels, Floats);
    outlines->at[edge] = pick_ints(less(magnitude(roughly), floats(0x1p30f)), floored,
                                   to_ints(within(roughly, -0x1p30f, 0x1p30f)));
    outlines->across[edge] = across;
    outlines->down[edge] = down;
    outlines->per_across[edge] = -1 / (to_floats(across) + 0x1p-30f);
}

INLINE void set_weights(Outlines *outlines, const Corners *corners, int32_t bits)
{
    const Ints *across = outlines->across, *down = outlines->down;
    const Doubles area =
        TO_DOUBLES(down[0]) * TO_DOUBLES(across[2]) - TO_DOUBLES(across[0]) * TO_DOUBLES(down[2]);
    const Floats scale = (float)(1 << bits) / __builtin_convertvector(area, Floats);
    for (int32_t i = 0; i < 2; i++) { // each grows away from the edge opposite
        outlines->weights_across[i] = to_floats(across[2 - 2 * i]) * scale;
        outlines->weights_down[i] = to_floats(down[2 - 2 * i]) * scale;
    }
    const Floats *depth = corners->depth;
    const Mask second = less(depth[1], depth[0]), third = less(depth[2], least(depth[0], depth[1]));
    outlines->farthest = least(least(depth[0], depth[1]), depth[2]);
    outlines->nearest = most(most(depth[0], depth[1]), depth[2]);
    outlines->far_corner = pick_ints(third, ints(2), pick_ints(second, ints(1), ints(0)));
    outlines->far_x = to_floats(pick_ints(third, corners->x[2],
                                          pick_ints(second, corners->x[1], corners->x[0]))) /
                      (float)(1 << bits);
    outlines->far_y = to_floats(pick_ints(third, corners->y[2],
                                          pick_ints(second, corners->y[1], corners->y[0]))) /
                      (float)(1 << bits);
}

// The tile's chosen triangles, from `first` on.
static void set_up(const Pass *pass, const Chunk *chunk, const Tile *tile,
                   const Primitives *triangles, size_t first, Outlines *outlines)
{
    const int32_t bits = pass->subpixel_bits;
    const Corners corners = collect_corners(pass, chunk, tile, triangles, first, outlines);
    find_range(corners.x, bits, tile->pixels.width, &outlines->left, &outlines->right);
    find_range(corners.y, bits, tile->pixels.height, &outlines->top, &outlines->bottom);
    outlines->left &= -BLOCK_SIDE;
    outlines->top &= -ROWS;
#pragma GCC unroll 3
    for (int32_t edge = 0; edge < 3; edge++)
        set_edge(outlines, &corners, edge, bits);
    set_weights(outlines, &corners, bits);
}

INLINE void set_facet(Facet *facet, const Outlines *outlines, size_t lane)
{
    const ScreenVertex *const *corners = outlines->corners[lane];
    const Values first = *(const Values *)corners[0]->values,
                 to_second = *(const Values *)corners[1]->values - first,
                 to_third = *(const Values *)corners[2]->values - first;
    *(Values *)facet->at = *(const Values *)corners[outlines->far_corner[lane]]->values;
    *(Values *)facet->across = to_second * outlines->weights_across[0][lane] +
                               to_third * outlines->weights_across[1][lane];
    *(Values *)facet->down =
        to_second * outlines->weights_down[0][lane] + to_third * outlines->weights_down[1][lane];
    facet->x = outlines->far_x[lane];
    facet->y = outlines->far_y[lane];
    facet->batch = corners[0]->batch;
}

// For each row of vectors, the pixels from a triangle's left that it may touch.
typedef struct {
    int32_t first[TILE_SIDE / ROWS], last[TILE_SIDE / ROWS];
} Spans;

INLINE void find_spans(const Outlines *outlines, size_t lane, int32_t rows, Spans *spans)
{
    for (int32_t row = 0; row < rows; row += LANES) {
        const Words y = (Words)(lane_rows() * BLOCK_SIDE + lane_columns() + row) * ROWS;
        Floats low = floats(0),
               high = floats((float)(outlines->right[lane] - outlines->left[lane]));
        for (int32_t edge = 0; edge < 3; edge++) {
            const int32_t down = outlines->down[edge][lane];
            const Ints best =
                (Ints)(y * (uint32_t)down +
                       (uint32_t)(outlines->at[edge][lane] + max_i32(down, 0) * (ROWS - 1)));
            const Floats crossing = to_floats(best) * outlines->per_across[edge][lane];
            const Mask enters = not_negative(ints(outlines->across[edge][lane]));
            low = pick(enters, most(low, crossing), low);
            high = pick(enters, high, least(high, crossing + 0.5f));
        }
        store_ints(spans->first + row, to_ints(least(low, floats(TILE_SIDE))) & -BLOCK_SIDE);
        store_ints(spans->last + row, to_ints(most(high, floats(-1))));
    }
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
INLINE void scan(const Outlines *outlines, size_t lane, const Facet *facet, Visitor *visit,
                 void *context)
{
    const int32_t left = outlines->left[lane], top = outlines->top[lane],
                  width = outlines->right[lane] - left,
                  rows = (outlines->bottom[lane] - top) / ROWS + 1;
    const bool wide = width >= WIDE_TRIANGLE;
    Spans spans;
    if (wide)
        find_spans(outlines, lane, rows, &spans);
    Ints at[3], across[3], down[3];
    for (int32_t edge = 0; edge < 3; edge++) {
        across[edge] = ints(outlines->across[edge][lane]);
        down[edge] = ints(outlines->down[edge][lane]);
        at[edge] =
            outlines->at[edge][lane] + lane_columns() * across[edge] + lane_rows() * down[edge];
    }
    const Floats farthest = floats(outlines->farthest[lane]),
                 nearest = floats(outlines->nearest[lane]),
                 first_columns = to_floats(lane_columns() + left);
    Floats pixel_rows = to_floats(lane_rows() + top);
    for (int32_t row = 0; row < rows; row++, pixel_rows += (float)ROWS) {
        int32_t x = 0, last = width;
        Words edges[3] = {(Words)at[0], (Words)at[1], (Words)at[2]};
        Floats columns = first_columns;
        if (wide) {
            x = spans.first[row];
            last = spans.last[row];
            columns += (float)x;
            for (int32_t edge = 0; edge < 3; edge++)
                edges[edge] += (Words)(across[edge] * x);
        }
        Fragments fragments = {.index = tile_index(left + x, top + row * ROWS),
                               .down = pixel_rows - facet->y};
        for (; x <= last; x += BLOCK_SIDE, columns += (float)BLOCK_SIDE) {
            fragments.covered = not_negative((Ints)(edges[0] | edges[1] | edges[2]));
            fragments.across = columns - facet->x;
            // A sliver's plane is too steep to trust, and a depth of 0 would leave a hole.
            fragments.depth =
                least(most(value_at(facet, VALUE_DEPTH, &fragments), farthest), nearest);
            visit(context, facet, &fragments);
            for (int32_t edge = 0; edge < 3; edge++)
                edges[edge] += (Words)across[edge] * BLOCK_SIDE;
            fragments.index += BLOCK_SIDE * BLOCK_SIDE;
        }
        for (int32_t edge = 0; edge < 3; edge++)
            at[edge] = (Ints)((Words)at[edge] + (Words)down[edge] * ROWS);
    }
}
