// Shared by the versions of the kernels.
#pragma once

#include "wavelet/kernels.h"

// The RCT floors (blue + red) / 4. Adding 3/8 to the unfloored green puts it within 3/8 of the
// true one, so rounding to nearest is exact, and fractional input stays linear.
#define GREEN_OFFSET (128 + 0.375f)

extern const Kernels plain_kernels;

// NULL where the compiler's target or the CPU has no AVX2.
const Kernels *avx2_kernels(void);
