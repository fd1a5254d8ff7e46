#include "wavelet/banded.h"

#include "base/memory.h"
#include "base/numbers.h"

// Exchanging rows doubles the reach above the diagonal.
enum { ROW_ENTRIES = 3 * BAND_REACH + 1 };

Banded banded_create(int32_t size)
{
    return (Banded){size, NEW_ZEROED(double, at(0, size, ROW_ENTRIES))};
}

double *banded_entry(Banded matrix, int32_t row, int32_t column)
{
    return matrix.entries + at(column - row + BAND_REACH, row, ROW_ENTRIES);
}

static void add_row(float *restrict to, const float *restrict from, double times, int32_t width)
{
    const float factor = (float)times;
    for (int32_t x = 0; x < width && factor != 0; x++)
        to[x] += factor * from[x];
}

void banded_multiply(Banded matrix, const float *plane, int32_t width, float *out)
{
    memset(out, 0, (size_t)at(0, matrix.size, width) * sizeof *out);
    for (int32_t row = 0; row < matrix.size; row++)
        for (int32_t column = max_i32(row - BAND_REACH, 0);
             column <= min_i32(row + BAND_REACH, matrix.size - 1); column++)
            add_row(out + at(0, row, width), plane + at(0, column, width),
                    *banded_entry(matrix, row, column), width);
}

static void exchange(Banded matrix, float *plane, int32_t width, int32_t upper, int32_t lower)
{
    for (int32_t column = upper; column <= min_i32(upper + 2 * BAND_REACH, matrix.size - 1);
         column++) {
        const double entry = *banded_entry(matrix, upper, column);
        *banded_entry(matrix, upper, column) = *banded_entry(matrix, lower, column);
        *banded_entry(matrix, lower, column) = entry;
    }
    for (int32_t x = 0; x < width; x++) {
        const float value = plane[at(x, upper, width)];
        plane[at(x, upper, width)] = plane[at(x, lower, width)];
        plane[at(x, lower, width)] = value;
    }
}

void banded_solve(Banded matrix, float *plane, int32_t width)
{
    const int32_t last = matrix.size - 1;
    for (int32_t k = 0; k <= last; k++) {
        int32_t pivot = k;
        for (int32_t row = k + 1; row <= min_i32(k + BAND_REACH, last); row++)
            if (fabs(*banded_entry(matrix, row, k)) > fabs(*banded_entry(matrix, pivot, k)))
                pivot = row;
        if (pivot != k)
            exchange(matrix, plane, width, k, pivot);
        for (int32_t row = k + 1; row <= min_i32(k + BAND_REACH, last); row++) {
            const double times = -*banded_entry(matrix, row, k) / *banded_entry(matrix, k, k);
            for (int32_t column = k; column <= min_i32(k + 2 * BAND_REACH, last); column++)
                *banded_entry(matrix, row, column) += times * *banded_entry(matrix, k, column);
            add_row(plane + at(0, row, width), plane + at(0, k, width), times, width);
        }
    }
    for (int32_t k = last; k >= 0; k--) {
        float *row = plane + at(0, k, width);
        for (int32_t column = k + 1; column <= min_i32(k + 2 * BAND_REACH, last); column++)
            add_row(row, plane + at(0, column, width), -*banded_entry(matrix, k, column), width);
        const float scale = (float)(1 / *banded_entry(matrix, k, k));
        for (int32_t x = 0; x < width; x++)
            row[x] *= scale;
    }
}
