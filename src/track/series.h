// Filters over evenly spaced values. Beyond the ends, the end values repeat.
#pragma once

#include <stddef.h>

// Near a Gaussian that reaches no further than 3 * `radius`. No slope becomes steeper.
void series_smooth(double *values, size_t count, size_t radius);
// As smooth, but no value ends up lower than it was.
void series_smooth_upwards(double *values, size_t count, size_t radius);
// Raises values until none differs from the next by more than `step`.
void series_limit_slope(double *values, size_t count, double step);
// Of some values, which it reorders. There is at least one.
double series_median(double *values, size_t count);
