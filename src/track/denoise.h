// Smoothing by as much as a log's noise calls for, and no more: a clean line keeps its corners.
#pragma once

#include <stddef.h>

#include "geo/vector.h"

// For one unbroken run of fixes. The ends of a straight run stay where they are.
void denoise_positions(Vec3 *positions, size_t count);
// `along_m` is each one's distance along the way.
void denoise_altitudes(double *altitudes_m, const double *along_m, size_t count);
