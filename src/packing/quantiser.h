// Lossy coding: which bit-planes of a block to drop, and which small coefficients to zero.
#pragma once

#include "wavelet/lifting.h"

enum { QUALITY_LOSSLESS = 0, DEFAULT_QUALITY = 85 };

// Quantises the detail bands of one transformed component in place, and returns how many planes
// its magnitudes were shifted right by. Component 0 is luma.
int32_t quantise(IntPlane plane, int32_t quality, int32_t level, int32_t component);
