// The rasteriser's inner loops. They are written once, in kernels/, over vectors of any width, and
// compiled for each instruction set. No lane's result depends on another's, so every set gives the
// same bits.
#pragma once

#include "render/cpu/tile.h"

// Which planes a vertex lies beyond.
enum { BEYOND_NEAR = 1, BEYOND_LEFT = 2, BEYOND_RIGHT = 4, BEYOND_TOP = 8, BEYOND_BOTTOM = 16 };

// Projected vertices, a field to an array. Each has room for a whole last vector.
typedef struct {
    int32_t *beyond;
    float *x, *y, *w; // as ClipVertex has them
    float *ground, *haze;
} Projected;

typedef struct {
    const char *name;
    // `fields` are `count` vertices, laid out as a CpuMesh's. Only those that lie beyond no plane
    // mean anything on the screen.
    void (*project)(const Pass *pass, const Batch *batch, const float *fields, size_t stride,
                    size_t count, const Projected *projected, ScreenVertex *screen);
    // The chunk's triangles into the tile's depths, owners and facets.
    void (*cover)(const Pass *pass, const Chunk *chunk, Tile *tile);
    // From those, all the tile's colours.
    void (*shade)(const Pass *pass, Tile *tile);
    // The chunk's shapes over the colours.
    void (*blend)(const Pass *pass, const Chunk *chunk, Tile *tile);
    // The colours onto the canvas.
    void (*store)(const Pass *pass, const Tile *tile);
} RasterKernels;

typedef enum { VECTORS_BEST, VECTORS_PLAIN, VECTORS_AVX2, VECTORS_AVX512 } VectorSet;

// NULL if this processor lacks that set.
const RasterKernels *raster_kernels(VectorSet set);

// Only for raster_kernels: nothing of a set may run before the processor is known to have it.
extern const RasterKernels plain_raster_kernels, avx2_raster_kernels, avx512_raster_kernels;
