#include "wavelet/lifting.h"

#include "base/memory.h"
#include "base/numbers.h"

// Lifts every second row, from `first`, by the rows above and below it.
static void lift_columns(const Kernels *kernels, IntPlane plane, int32_t first, Lift step)
{
    for (int32_t y = first; y < plane.height && plane.height > 1; y += 2) {
        const int32_t above = y > 0 ? y - 1 : 1, below = y + 1 < plane.height ? y + 1 : y - 1;
        kernels->lift(plane.samples + at(0, y, plane.stride),
                      plane.samples + at(0, above, plane.stride),
                      plane.samples + at(0, below, plane.stride), (size_t)plane.width, step);
    }
}

static void predict_row(const Kernels *kernels, int32_t *row, int32_t width, int32_t sign)
{
    const int32_t lows = (width + 1) / 2;
    kernels->lift(row + lows, row, row + 1, (size_t)lows - 1, lift_prediction(sign));
    if (width % 2 == 0)
        kernels->lift(row + width - 1, row + lows - 1, row + lows - 1, 1, lift_prediction(sign));
}

static void update_row(const Kernels *kernels, int32_t *row, int32_t width, int32_t sign)
{
    const int32_t highs = width / 2;
    const int32_t *high = row + width - highs;
    kernels->lift(row, high, high, 1, lift_update(sign));
    kernels->lift(row + 1, high, high + 1, (size_t)highs - 1, lift_update(sign));
    if (width % 2 == 1)
        kernels->lift(row + highs, high + highs - 1, high + highs - 1, 1, lift_update(sign));
}

void lifting_forward(const Kernels *kernels, IntPlane plane)
{
    lift_columns(kernels, plane, 1, lift_prediction(-1));
    lift_columns(kernels, plane, 0, lift_update(1));
    const int32_t width = plane.width, lows = (width + 1) / 2;
    int32_t *copy = NEW(int32_t, width);
    for (int32_t y = 0; y < plane.height && width > 1; y++) {
        int32_t *row = plane.samples + at(0, y, plane.stride);
        memcpy(copy, row, (size_t)width * sizeof *row);
        kernels->split(row, row + lows, copy, (size_t)width / 2);
        if (width % 2 == 1)
            row[lows - 1] = copy[width - 1];
        predict_row(kernels, row, width, -1);
        update_row(kernels, row, width, 1);
    }
    free(copy);
}

void lifting_inverse(const Kernels *kernels, IntPlane plane)
{
    const int32_t width = plane.width, lows = (width + 1) / 2;
    int32_t *copy = NEW(int32_t, width);
    for (int32_t y = 0; y < plane.height && width > 1; y++) {
        int32_t *row = plane.samples + at(0, y, plane.stride);
        update_row(kernels, row, width, -1);
        predict_row(kernels, row, width, 1);
        memcpy(copy, row, (size_t)width * sizeof *row);
        for (int32_t x = 0; x < width; x++)
            row[x] = copy[(x >> 1) + (x & 1) * lows];
    }
    free(copy);
    lift_columns(kernels, plane, 0, lift_update(-1));
    lift_columns(kernels, plane, 1, lift_prediction(1));
}

IntPlane lifting_band(IntPlane plane, Band band)
{
    const int32_t high_x = band == BAND_HL || band == BAND_HH, high_y = band >= BAND_LH;
    const int32_t width = (plane.width + 1 - high_x) / 2, height = (plane.height + 1 - high_y) / 2;
    if (width == 0 || height == 0)
        return (IntPlane){.samples = plane.samples};
    return (IntPlane){plane.samples + at(high_x * (plane.width - width), high_y, plane.stride),
                      width, height, 2 * plane.stride};
}
