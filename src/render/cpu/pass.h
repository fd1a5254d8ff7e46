// One picture on its way through the rasteriser.
//
// First each chunk of triangles is projected, culled and put into the bins of the bands that it
// touches. Then each tile of each band is drawn from those bins, chunk by chunk. So triangles reach
// a pixel in the list's order, whichever thread does what.
#pragma once

#include "render/cpu/resources.h"

enum {
    TILE_SIDE = 128,
    // A tile draws this many of its neighbours' pixels too, to smooth the edges on its border.
    TILE_APRON = 1,
    // Vertices lie within this many subpixels of the picture's centre, so that an edge function
    // changes by less than 2^30 across a tile.
    GUARD_BAND = (1 << 21) - (1 << 16),
    MOST_CHUNKS = 24, // of meshes, and again of shapes
};

// What is linear across the screen. For meshes, all the others are times the first.
enum {
    VALUE_DEPTH, // one over the distance along the line of sight: more is nearer
    VALUE_U,     // in texels of the largest mip
    VALUE_V,
    VALUE_GROUND, // the shares of the texture's colour and the haze's
    VALUE_HAZE,
    VALUE_FROM_U,
    VALUE_FROM_V,
    VALUE_RED = VALUE_GROUND, // of shapes, and then green, blue and alpha
    VALUE_COUNT = 8,
};

// A run of a mesh's triangles, few enough for one thread.
typedef struct {
    const CpuMesh *mesh;
    const uint32_t *indices;
    uint32_t index_count;
    const CpuTexture *from, *to; // `from` is NULL unless the texture fades
    float fade;
    bool creased;
    float eye[3]; // relative to the mesh's origin
} Batch;

typedef struct {
    float values[VALUE_COUNT];
    int32_t x, y; // subpixels from the centre of the top left pixel
    uint32_t batch;
} ScreenVertex;

// A triangle runs clockwise on the screen. An edge has two vertices and its triangle on its right.
typedef struct {
    uint32_t vertices[3];
    uint16_t first_tile, last_tile; // of its band
} Primitive;

typedef struct {
    Primitive *items;
    size_t count, capacity;
    uint32_t tile_bits; // a bit for each tile that any touches, modulo 32
} Primitives;

typedef struct {
    Primitives triangles;
    Primitives edges; // every edge of a wireframe; otherwise those that may be silhouettes
} Bin;

typedef struct {
    size_t first, end; // its batches, or its shapes' triangles
    LIST(ScreenVertex) vertices;
    LIST(Bin) bins; // one for each band
} Chunk;

// Atmosphere's numbers, in single precision.
typedef struct {
    float up[3], centre[3], sun[3], haze_colour[3];
    float haze_per_m, thinning_per_m, radius_m, in_space, space_haze, darkness;
    float rays[3][3]; // the ray through pixel (x, y) is x * [0] + y * [1] + [2]
    float sky_sun[3], zenith_colour[3], below_colour[3];
    float dip, spread, falloff, glare, limb[2];
} Air;

typedef struct {
    uint8_t *pixels;     // top row first
    int32_t pixel_bytes; // 3 for RGB, or 4 for opaque BGRA
    int32_t supersample; // each is the mean of this many of the pass's, across and down
} Canvas;

typedef struct {
    int32_t width, height;
    int32_t subpixel_bits;
    int32_t centre[2]; // of the picture, as a ScreenVertex has it
    float projection[3]
                    [3]; // from the eye, to subpixels from the centre times distance, and distance
    float near_m;
    double tan_x, tan_y;
    Air air;
    DrawStyle style;

    int32_t tile_step; // pixels from one tile to the next
    int32_t columns, bands;
    uint64_t per_step; // 2^40 / tile_step, rounded up

    LIST(Batch) batches;
    LIST(ShapeVertex) shapes;
    const CpuTexture *glyphs;
    Chunk chunks[2 * MOST_CHUNKS]; // meshes, then shapes
    int32_t mesh_chunks, chunk_count;

    Canvas canvas;
    float *ranges_m; // if not NULL, these are drawn in place of the canvas
} Pass;

// Readies a pass, which starts as zeros and is used again, to draw a list at this size. Its canvas
// or ranges are set. Afterwards it needs the resources, but not the list.
void pass_prepare(Pass *pass, const DrawList *list, int32_t width, int32_t height,
                  const Handles *meshes, const Handles *textures);
void pass_free(Pass *pass);

// The first pixel at or after a subpixel, and the last at or before it.
static inline int32_t pixel_from(const Pass *pass, int32_t subpixel)
{
    return -(-subpixel >> pass->subpixel_bits);
}
static inline int32_t pixel_to(const Pass *pass, int32_t subpixel)
{
    return subpixel >> pass->subpixel_bits;
}

// Twice a triangle's area, in subpixels; positive if it runs clockwise.
static inline int64_t doubled_area(const ScreenVertex *a, const ScreenVertex *b,
                                   const ScreenVertex *c)
{
    return (int64_t)(b->x - a->x) * (c->y - a->y) - (int64_t)(b->y - a->y) * (c->x - a->x);
}

// The pixels whose centres lie within a triangle's box.
static inline Rect pixel_bounds(const Pass *pass, const ScreenVertex *a, const ScreenVertex *b,
                                const ScreenVertex *c)
{
    return rect_spanning(pixel_from(pass, min_i32(min_i32(a->x, b->x), c->x)),
                         pixel_from(pass, min_i32(min_i32(a->y, b->y), c->y)),
                         pixel_to(pass, max_i32(max_i32(a->x, b->x), c->x)),
                         pixel_to(pass, max_i32(max_i32(a->y, b->y), c->y)));
}
