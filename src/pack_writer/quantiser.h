// Lossy coding: which bit-planes of a block to drop, and which coefficients are worth their bits.
#pragma once

#include "wavelet/lifting.h"

// Quantises the detail bands of one transformed component in place, and returns how many planes its
// magnitudes were shifted right by. `step` is in levels of the picture; 1 or less is lossless.
// Component 0 is luma. The plane is at most a block in size.
int32_t quantise(IntPlane plane, double step, int32_t level, int32_t component);
// What a decoder makes of that: the middle of each magnitude's range.
void dequantise(IntPlane plane, int32_t dropped_planes);
