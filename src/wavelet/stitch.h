// The stitcher: any rectangle of any level of a pyramid, with its detail weighted.
//
// It keeps no state. Each call inverts from the root down over just the samples it needs, which
// costs a third more than the last level alone, and gives the same bits for a sample whatever
// rectangle it is asked in. That is what makes neighbouring patches agree.
#pragma once

#include "wavelet/pyramid.h"
#include "wavelet/weights.h"

typedef struct {
    const Kernels *kernels;
    Pyramid pyramid;
    Weighting weighting;
    // NULL stands for a block of zeros.
    const Block *(*block)(const void *context, BlockId id);
    const void *context;
} Stitcher;

// Returns one plane per component, end to end; the caller frees it. Samples beyond the raster
// repeat its edge. Any thread may call.
float *stitch(const Stitcher *stitcher, int32_t level, Rect samples);

// The coefficients of `level` that these samples depend on, which are also the samples of the next
// coarser level that they depend on.
Rect stitch_support(Rect samples);

// Adds to `hash` whatever about the tiles decides the result of stitch().
uint64_t stitch_hash(const Stitcher *stitcher, int32_t level, Rect samples, uint64_t hash);
