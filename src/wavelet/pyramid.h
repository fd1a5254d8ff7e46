// The shape of a wavelet pyramid, and the blocks that it is stored in.
//
// Level 0 is full resolution. Sample i of level k sits on sample i * 2^k of level 0. A block of
// level k holds the HL, LH and HH coefficients that turn level k + 1 into 256x256 samples of level
// k. The one block of the top level, the root, holds LL instead.
#pragma once

#include "base/rect.h"
#include "wavelet/lifting.h"

enum { BLOCK_SIZE = 256, BAND_SIZE = BLOCK_SIZE / 2, MOST_COMPONENTS = 3, MOST_LEVELS = 24 };

typedef enum {
    PYRAMID_SUBBANDS,
    // As on the web: every block holds a picture, like a root. A sample lies in the middle of its
    // cell, and is about the mean of the four under it.
    PYRAMID_PICTURES,
} PyramidKind;

typedef struct {
    int32_t width, height; // of level 0
    int32_t levels;        // the root's level
    int32_t components;
} Pyramid;

typedef struct {
    int32_t level, x, y;
} BlockId;

// Decoded coefficients. Nothing changes them once made, so threads share them freely.
typedef struct {
    int32_t width, height; // of each band; a shorter high band is padded with zeros
    int32_t bands;         // 3, or 1 in the root
    size_t bytes;
    // By component and band. Each takes 0, 1, 2 or 4 bytes a coefficient: the fewest that hold it.
    struct {
        const void *coefficients;
        int32_t size;
        int32_t fill; // the one value of a plane of size 0
    } planes[3][3];
} Block;

// All the samples of a level. Negative levels are interpolated, finer than the data.
Rect pyramid_level(const Pyramid *pyramid, int32_t level);
// How many blocks a level has, across and down.
Rect pyramid_blocks(const Pyramid *pyramid, int32_t level);
// The samples of its own level that a block makes.
Rect pyramid_block_samples(const Pyramid *pyramid, BlockId id);
// How many levels bring a raster of this size down to one block.
int32_t pyramid_levels_needed(int32_t width, int32_t height);

// Takes the detail bands from one transformed plane per component, or a root's planes as they are.
// Release with free().
Block *block_create(const IntPlane *planes, int32_t components, bool root);
// NULL gives NULL.
Block *block_copy(const Block *block);
// Multiplies a run of coefficients by weights. `band` counts from 0 for HL, or for a root's LL.
void block_weigh(const Kernels *kernels, const Block *block, int32_t component, int32_t band,
                 int32_t x, int32_t y, const float *weights, size_t count, float *out);
