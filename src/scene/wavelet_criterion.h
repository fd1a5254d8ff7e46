// The split criteria of Gross, Staadt and Gatti, for a patch of the viewer's heights.
#pragma once

#include "base/rect.h"
#include "mesh/focus.h"

// For each cell 2^d samples wide, d from 1 up to the whole patch, sets errors_m[d] to the largest
// wavelet coefficient on its middle or edges (the wavelet criterion) or in any finer cell within it
// (the resolution criterion). The magnifier weights the coefficients, each at its own place.
// `samples` is a square of 2^n + 1, of the heights' `level`.
void wavelet_criterion_measure(const float *heights_m, Rect samples, int32_t level,
                               const Focus *magnifier, float *const *errors_m);
