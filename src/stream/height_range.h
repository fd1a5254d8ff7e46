// The range of heights over some ground, for callers that can wait while the index is read.
#pragma once

#include "source/source.h"

// As bounds_heights. A page that cannot be had leaves the wider range of a coarser one.
void height_range_read(const Source *source, int32_t level, Rect samples, double range_m[2]);
