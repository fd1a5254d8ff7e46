#include "base/fill.h"

#include "base/memory.h"
#include "base/plane.h"

static float mean_of_known(const float *plane, int32_t width, int32_t height, int32_t left,
                           int32_t top)
{
    float sum = 0, count = 0;
    for (int32_t y = top; y < min_i32(top + 2, height); y++) {
        for (int32_t x = left; x < min_i32(left + 2, width); x++) {
            const float value = plane[at(x, y, width)];
            sum += isnan(value) ? 0 : value;
            count += isnan(value) ? 0.0f : 1.0f;
        }
    }
    return count > 0 ? sum / count : NAN;
}

void fill_gaps(float *plane, int32_t width, int32_t height, float fallback)
{
    const ptrdiff_t count = at(0, height, width);
    ptrdiff_t gaps = 0;
    for (ptrdiff_t i = 0; i < count; i++)
        gaps += isnan(plane[i]) != 0;
    for (ptrdiff_t i = 0; i < count && gaps == count; i++)
        plane[i] = fallback;
    if (gaps == 0 || gaps == count)
        return;
    const Rect half = {0, 0, (width + 1) / 2, (height + 1) / 2};
    float *coarse = NEW(float, rect_area(half));
    for (int32_t y = 0; y < half.height; y++)
        for (int32_t x = 0; x < half.width; x++)
            coarse[at(x, y, half.width)] = mean_of_known(plane, width, height, 2 * x, 2 * y);
    fill_gaps(coarse, half.width, half.height, fallback);
    for (int32_t y = 0; y < height; y++)
        for (int32_t x = 0; x < width; x++)
            if (isnan(plane[at(x, y, width)]))
                plane[at(x, y, width)] = plane_sample(coarse, half, (x - 0.5) / 2, (y - 0.5) / 2);
    free(coarse);
}
