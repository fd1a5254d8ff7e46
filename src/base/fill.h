// Smooth values for samples that have none. The transform needs a number everywhere, and a cliff at
// the edge of a void would ring into the ground beside it at every coarse level.
#pragma once

#include <stdint.h>

// Replaces each NaN by pull-push interpolation of the rest, or by `fallback` if all are NaN.
void fill_gaps(float *plane, int32_t width, int32_t height, float fallback);
