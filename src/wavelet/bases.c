#include "wavelet/bases.h"

#include "base/memory.h"
#include "wavelet/banded.h"

enum { MOST_TAPS = 11 };

// A function as a sum of the next finer level's B-splines, from `first` places after its own.
typedef struct {
    int32_t first, count;
    double divisor, taps[MOST_TAPS];
} Filter;

static const struct {
    int32_t order;
    Filter even, odd;
} bases[BASIS_COUNT] = {
    [BASIS_5_3] = {2, {-1, 3, 2, {1, 2, 1}}, {-2, 5, 8, {-1, -2, 6, -2, -1}}},
    [BASIS_HAAR] = {1, {0, 2, 1, {1, 1}}, {-1, 2, 1, {1, -1}}},
    [BASIS_LINEAR] = {2, {-1, 3, 2, {1, 2, 1}}, {-2, 5, 12, {1, -6, 10, -6, 1}}},
    [BASIS_QUADRATIC] = {3,
                         {-1, 4, 4, {1, 3, 3, 1}},
                         {-4, 8, 480, {1, -29, 147, -303, 303, -147, 29, -1}}},
    [BASIS_CUBIC] =
        {4,
         {-2, 5, 8, {1, 4, 6, 4, 1}},
         {-5, 11, 40320, {1, -124, 1677, -7904, 18482, -24264, 18482, -7904, 1677, -124, 1}}},
};

// Splines of odd order are symmetric about a point between samples.
static bool is_paired(Basis basis)
{
    return bases[basis].order % 2 == 1;
}

static double b_spline(int32_t order, double x)
{
    if (order == 1)
        return x >= -0.5 && x < 0.5;
    return ((order / 2.0 + x) * b_spline(order - 1, x + 0.5) +
            (order / 2.0 - x) * b_spline(order - 1, x - 0.5)) /
           (order - 1);
}

// The coefficient that stands at any index, in a signal mirrored at both ends.
static int32_t mirrored(Basis basis, int32_t index, int32_t size)
{
    const int32_t period = is_paired(basis) ? 2 * size : max_i32(2 * size - 2, 1);
    const int32_t place = (index % period + period) % period;
    return place < size ? place : period - is_paired(basis) - place;
}

static Banded synthesis_matrix(Basis basis, int32_t size)
{
    const Banded matrix = banded_create(size);
    if (size == 1) {
        *banded_entry(matrix, 0, 0) = 1;
        return matrix;
    }
    for (int32_t index = -MOST_TAPS; index < size + MOST_TAPS; index++) {
        const Filter *filter = index & 1 ? &bases[basis].odd : &bases[basis].even;
        int32_t column = mirrored(basis, index, size);
        double sign = 1;
        if ((column ^ index) & 1) { // a mirrored pair keeps its order, and its wavelet turns over
            column ^= 1;
            sign = index & 1 ? -1 : 1;
        }
        for (int32_t tap = 0, row = index + filter->first; tap < filter->count; tap++, row++)
            if (row >= 0 && row < size)
                *banded_entry(matrix, row, column) += sign * filter->taps[tap] / filter->divisor;
    }
    return matrix;
}

static Banded sampling_matrix(Basis basis, int32_t level, int32_t size)
{
    const Banded matrix = banded_create(size);
    const double shift = is_paired(basis) ? 0.5 - ldexp(0.5, -level) : 0;
    for (int32_t step = -2; step <= 2; step++) {
        const double value = b_spline(bases[basis].order, -step - shift);
        for (int32_t row = 0; row < size; row++)
            *banded_entry(matrix, row, mirrored(basis, row + step, size)) += value;
    }
    return matrix;
}

// With `pad`, an odd number of columns becomes an even number of rows.
static FloatPlane transposed(FloatPlane plane, bool pad)
{
    enum { TILE = 32 };
    FloatPlane out = {plane.height, plane.width + (pad && plane.width % 2), NULL};
    out.values = NEW(float, at(0, out.height, out.width));
    for (int32_t left = 0; left < out.width; left += TILE)
        for (int32_t y = 0; y < out.height; y++)
            for (int32_t x = left; x < min_i32(left + TILE, out.width); x++)
                out.values[at(x, y, out.width)] =
                    plane.values[at(min_i32(y, plane.width - 1), x, plane.width)];
    free(plane.values);
    return out;
}

static FloatPlane solved(FloatPlane plane, Banded matrix)
{
    banded_solve(matrix, plane.values, plane.width);
    free(matrix.entries);
    return plane;
}

static FloatPlane multiplied(FloatPlane plane, Banded matrix)
{
    const FloatPlane out = {plane.width, plane.height,
                            NEW(float, at(0, plane.height, plane.width))};
    banded_multiply(matrix, plane.values, plane.width, out.values);
    free(matrix.entries);
    free(plane.values);
    return out;
}

FloatPlane basis_interpolate(Basis basis, FloatPlane samples)
{
    for (int32_t axis = 0; axis < 2 && bases[basis].order > 2; axis++)
        samples = solved(transposed(samples, false), sampling_matrix(basis, 0, samples.width));
    return samples;
}

FloatPlane basis_evaluate(Basis basis, int32_t level, FloatPlane coefficients)
{
    for (int32_t axis = 0; axis < 2 && bases[basis].order > 2; axis++)
        coefficients = multiplied(transposed(coefficients, false),
                                  sampling_matrix(basis, level, coefficients.width));
    return coefficients;
}

FloatPlane basis_analyse(Basis basis, FloatPlane coefficients)
{
    for (int32_t axis = 0; axis < 2; axis++) {
        coefficients = transposed(coefficients, is_paired(basis));
        coefficients = solved(coefficients, synthesis_matrix(basis, coefficients.height));
    }
    return coefficients;
}

FloatPlane basis_synthesise(Basis basis, FloatPlane interleaved)
{
    for (int32_t axis = 0; axis < 2; axis++)
        interleaved =
            multiplied(transposed(interleaved, false), synthesis_matrix(basis, interleaved.width));
    return interleaved;
}

double basis_energy(Basis basis, int32_t level, bool odd)
{
    // The inner product of two B-splines is the B-spline of twice their order.
    const Filter *filter = odd ? &bases[basis].odd : &bases[basis].even;
    double energy = 0;
    for (int32_t i = 0; i < filter->count; i++)
        for (int32_t j = 0; j < filter->count; j++)
            energy += filter->taps[i] * filter->taps[j] * b_spline(2 * bases[basis].order, i - j);
    return ldexp(energy, level) / (filter->divisor * filter->divisor);
}

double basis_centre(Basis basis, int32_t level, int32_t index)
{
    return is_paired(basis) ? ldexp(index | 1, level) - 0.5 : ldexp(index, level);
}
