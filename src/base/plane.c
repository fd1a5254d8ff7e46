#include "base/plane.h"

#include "base/memory.h"

void plane_resample(const float *from, Rect r, double left, double top, double step, float *out,
                    int32_t width, int32_t height)
{
    int32_t *columns = NEW(int32_t, width);
    float *shares = NEW(float, width), *row = NEW(float, r.width + 1);
    for (int32_t x = 0; x < width; x++) {
        const double place = clamp(left + x * step - r.x, 0, r.width - 1);
        columns[x] = (int32_t)place;
        shares[x] = (float)(place - columns[x]);
    }
    for (int32_t y = 0; y < height; y++) {
        const double place = clamp(top + y * step - r.y, 0, r.height - 1);
        const float down = (float)(place - floor(place));
        const float *upper = from + at(0, (int32_t)place, r.width),
                    *lower = down > 0 ? upper + r.width : upper;
        for (int32_t x = 0; x < r.width; x++)
            row[x] = mix_f32(upper[x], lower[x], down);
        row[r.width] = 0; // the last column's neighbour, whose share is 0
        for (int32_t x = 0; x < width; x++)
            out[at(x, y, width)] = mix_f32(row[columns[x]], row[columns[x] + 1], shares[x]);
    }
    free(columns);
    free(shares);
    free(row);
}
