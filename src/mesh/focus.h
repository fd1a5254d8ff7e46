// The magnifier of Gross, Staadt and Gatti: an elliptical Gaussian that weights detail.
#pragma once

#include "base/numbers.h"

// In level-0 samples. Zero is no magnifier.
typedef struct {
    double x, y, sigma_x, sigma_y;
    double angle_deg; // from the rows' direction towards the columns'
} Focus;

static inline bool focus_is_set(const Focus *focus)
{
    return focus->sigma_x > 0;
}

// 1 at the centre and 1/e at one sigma. The largest weight within `reach` of the point, or a little
// more, so that a large cell cannot hide the focus inside it.
static inline double focus_weight(const Focus *focus, double x, double y, double reach)
{
    const double c = cos(radians(focus->angle_deg)), s = sin(radians(focus->angle_deg));
    const double along =
        fmax(fabs((x - focus->x) * c + (y - focus->y) * s) - reach, 0) / focus->sigma_x;
    const double across =
        fmax(fabs((y - focus->y) * c - (x - focus->x) * s) - reach, 0) / focus->sigma_y;
    return exp(-along * along - across * across);
}
