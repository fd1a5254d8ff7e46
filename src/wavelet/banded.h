// A square matrix with a narrow band, applied to or solved for every column of a plane at once.
#pragma once

#include <stdint.h>

enum { BAND_REACH = 6 }; // entries lie at most this far from the diagonal

typedef struct {
    int32_t size;
    double *entries;
} Banded;

// All zeros. free(matrix.entries) releases it.
Banded banded_create(int32_t size);
double *banded_entry(Banded matrix, int32_t row, int32_t column);

// The planes have `matrix.size` rows of `width`.
void banded_multiply(Banded matrix, const float *plane, int32_t width, float *out);
// In place, by elimination with partial pivoting, which uses the matrix up.
void banded_solve(Banded matrix, float *plane, int32_t width);
