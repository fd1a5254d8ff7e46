// The weighted inverse 5/3 transform, from the root down.
#pragma once

#include "wavelet/stitcher.h"

// As stitch(), for samples that lie within their level.
float *subbands_invert(const Stitcher *stitcher, int32_t level, Rect samples);
