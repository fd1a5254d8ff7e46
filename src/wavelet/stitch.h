// The stitcher: any rectangle of any level of a pyramid, with its detail weighted.
//
// It keeps no state. Each call inverts from the root down over just the samples it needs, which
// costs a third more than the last level alone, and gives the same bits for a sample whatever
// rectangle it is asked in. That is what makes neighbouring patches agree.
#pragma once

#include "wavelet/stitcher.h"

// Returns one plane per component, end to end; the caller frees it. Samples beyond the bounds
// repeat their edge, or go round if they wrap. Any thread may call.
float *stitch(const Stitcher *stitcher, int32_t level, Rect samples);

// The samples of a level that stitch() reads for these, as up to two runs of columns. Returns how
// many.
int32_t stitch_sources(const Stitcher *stitcher, int32_t level, Rect samples, Rect out[2]);
// Adds to `hash` whatever about the tiles decides the result of stitch().
uint64_t stitch_hash(const Stitcher *stitcher, int32_t level, Rect samples, uint64_t hash);
