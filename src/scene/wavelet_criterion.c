#include "scene/wavelet_criterion.h"

#include "base/memory.h"
#include "lod/view.h"
#include "wavelet/bases.h"

// A coefficient is the height of a hat, whose RMS over a cell is about this share of it.
#define HAT_RMS 0.5f

static float largest_in_cell(FloatPlane coefficients, int32_t column, int32_t row)
{
    float most = 0;
    for (int32_t i = 0; i < 9; i++)
        if (i % 3 == 1 || i / 3 == 1)
            most = max_f32(most, fabsf(coefficients.values[at(2 * column + i % 3, 2 * row + i / 3,
                                                              coefficients.width)]));
    return most;
}

void wavelet_criterion_measure(const float *heights_m, Rect samples, int32_t level,
                               const Focus *magnifier, float *const *errors_m)
{
    FloatPlane plane = {samples.width, samples.height, NEW(float, rect_area(samples))};
    memcpy(plane.values, heights_m, rect_area(samples) * sizeof *heights_m);
    for (int32_t depth = 1; plane.width > 2; depth++) {
        const FloatPlane coefficients = basis_analyse(BASIS_5_3, plane);
        const int32_t cells = coefficients.width / 2;
        const double size = ldexp(1, depth + level);
        for (int32_t i = 0; i < cells * cells; i++) {
            const int32_t column = i % cells, row = i / cells;
            const double gain =
                magnifier_gain(magnifier, ldexp(samples.x, level) + (column + 0.5) * size,
                               ldexp(samples.y, level) + (row + 0.5) * size, 0);
            float error_m = HAT_RMS * (float)gain * largest_in_cell(coefficients, column, row);
            for (int32_t child = 0; child < 4 && depth > 1; child++)
                error_m =
                    max_f32(error_m, errors_m[depth - 1][at(2 * column + (child & 1),
                                                            2 * row + (child >> 1), 2 * cells)]);
            errors_m[depth][i] = error_m;
        }
        plane = (FloatPlane){cells + 1, cells + 1, NEW(float, at(0, cells + 1, cells + 1))};
        for (int32_t i = 0; i < plane.width * plane.height; i++)
            plane.values[i] =
                coefficients
                    .values[at(2 * (i % plane.width), 2 * (i / plane.width), coefficients.width)];
        free(coefficients.values);
    }
    free(plane.values);
}
