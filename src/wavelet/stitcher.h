// What the stitcher works from.
#pragma once

#include "wavelet/pyramid.h"
#include "wavelet/weights.h"

// Where a picture pyramid's samples are wanted.
typedef enum {
    ALIGN_OWN,    // where they lie
    ALIGN_CUBIC,  // as subbands have them: sample i of level k on sample i * 2^k of level 0
    ALIGN_SPREAD, // likewise, but as the mean of all the samples that the cubic takes; for masks
} Alignment;

typedef struct {
    const Kernels *kernels;
    Pyramid pyramid;
    Weighting weighting;
    // NULL stands for a block of zeros.
    const Block *(*block)(const void *context, BlockId id);
    const void *context;
    PyramidKind kind;
    Alignment alignment;
} Stitcher;

// The coefficients of `level` that these samples depend on, which are also the samples of the next
// coarser level that they depend on.
Rect stitch_support(Rect samples);

// The samples of a level that lie over the weighting's bounds; all of them if those are empty.
Rect stitcher_extent(const Stitcher *stitcher, int32_t level);
// Makes planes for `samples` from `planes`, which cover the `inside` ones, by repeating their
// edges. Takes them over.
float *planes_pad(float *planes, int32_t components, Rect inside, Rect samples);
// Copies the planes of `from_rect` into those of `to_rect`, which holds it.
void planes_paste(const float *from, Rect from_rect, int32_t components, float *to, Rect to_rect);
