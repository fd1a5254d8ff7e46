// Interpolation in planes of floats.
#pragma once

#include "base/rect.h"

// Bilinear, in a tightly packed plane that covers `r`. Beyond it, the edge repeats.
static inline float plane_sample(const float *plane, Rect r, double x, double y)
{
    x = clamp(x - r.x, 0, r.width - 1);
    y = clamp(y - r.y, 0, r.height - 1);
    const int32_t left = (int32_t)x, top = (int32_t)y;
    const float across = (float)(x - left), down = (float)(y - top);
    const float *upper = plane + at(left, top, r.width),
                *lower = down > 0 ? upper + r.width : upper;
    const int32_t right = across > 0;
    return mix_f32(mix_f32(upper[0], upper[right], across), mix_f32(lower[0], lower[right], across),
                   down);
}

// Samples `from` on a regular lattice: out[x, y] is its value at (left + x * step, top + y * step).
void plane_resample(const float *from, Rect r, double left, double top, double step, float *out,
                    int32_t width, int32_t height);
