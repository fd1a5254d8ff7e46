// Stitching a pyramid of pictures. A level's detail is its difference from the coarser picture:
//
//     picture(level) = mix(upsample(picture(level + 1)), block, weight)
//
// Where a weight is 1, nothing coarser is looked at.
#pragma once

#include "wavelet/stitcher.h"

// As stitch(). Every block that has a weight above 0 is there.
float *pictures_blend(const Stitcher *stitcher, int32_t level, Rect samples);
// The samples of the same level that these are made from, once aligned.
Rect pictures_support(const Stitcher *stitcher, int32_t level, Rect samples);
