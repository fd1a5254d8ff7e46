#include "mesh/thinning.h"

// The paper's epsilon is "a small positive number". Here it is this share of the squared height
// that a coefficient at the threshold has, which also cuts off the wavelets' faint tails.
#define EPSILON_SHARE 0.01
#define LEAST_EPSILON_M2 1e-7

static FloatPlane copy_of(FloatPlane plane)
{
    const size_t count = (size_t)at(0, plane.height, plane.width);
    plane.values = memcpy(NEW(float, count), plane.values, count * sizeof(float));
    return plane;
}

static FloatPlane approximation_in(FloatPlane interleaved)
{
    FloatPlane low = {divide_up(interleaved.width, 2), divide_up(interleaved.height, 2), NULL};
    low.values = NEW(float, at(0, low.height, low.width));
    for (int32_t y = 0; y < low.height; y++)
        for (int32_t x = 0; x < low.width; x++)
            low.values[at(x, y, low.width)] =
                interleaved.values[at(2 * x, 2 * y, interleaved.width)];
    return low;
}

Thinning thinning_create(const Heights *heights, Basis basis, int32_t depth)
{
    Thinning thinning = {.basis = basis};
    FloatPlane plane = {heights->width, heights->height,
                        NEW(float, at(0, heights->height, heights->width))};
    // Heights from the first sample's keep more of a float's digits.
    for (ptrdiff_t i = 0; i < at(0, plane.height, plane.width); i++)
        plane.values[i] = heights->metres[i] - heights->metres[0];
    plane = basis_interpolate(basis, plane);
    while (thinning.depth < depth &&
           1 << thinning.depth < max_i32(heights->width, heights->height) - 1) {
        const FloatPlane level = thinning.levels[thinning.depth++] = basis_analyse(basis, plane);
        plane = approximation_in(level);
        thinning.coefficient_count +=
            (double)level.width * level.height - (double)plane.width * plane.height;
    }
    thinning.coefficient_count += (double)plane.width * plane.height;
    free(plane.values);
    return thinning;
}

void thinning_destroy(Thinning *thinning)
{
    for (int32_t level = 0; level < thinning->depth; level++) {
        free(thinning->levels[level].values);
        free(thinning->needed[level]);
    }
}

// The modified inverse transform: one level's surviving wavelets alone, at that level's vertices.
static FloatPlane detail_signal(Thinning *thinning, int32_t level, double tau_m2,
                                const Focus *focus)
{
    const Basis basis = thinning->basis;
    const double energies[2] = {basis_energy(basis, level, false),
                                basis_energy(basis, level, true)};
    const FloatPlane plane = copy_of(thinning->levels[level]);
    for (int32_t y = 0; y < plane.height; y++) {
        for (int32_t x = 0; x < plane.width; x++) {
            float *value = plane.values + at(x, y, plane.width);
            const bool is_wavelet = (x | y) & 1;
            if (focus_is_set(focus) && is_wavelet)
                *value *= (float)focus_weight(focus, basis_centre(basis, level, x),
                                              basis_centre(basis, level, y), 0);
            const bool dropped =
                (double)*value * *value * energies[x & 1] * energies[y & 1] < tau_m2;
            thinning->coefficients_kept -= is_wavelet && dropped;
            *value = is_wavelet && !dropped ? *value : 0;
        }
    }
    return basis_evaluate(basis, level, basis_synthesise(basis, plane));
}

static double energy_round(FloatPlane detail, int32_t x, int32_t y)
{
    static const int32_t steps[5][2] = {{0, 0}, {-1, 0}, {1, 0}, {0, -1}, {0, 1}};
    double energy = 0;
    for (int32_t i = 0; i < 5; i++) {
        const double value =
            detail.values[at(min_i32(x + steps[i][0], detail.width - 1),
                             min_i32(y + steps[i][1], detail.height - 1), detail.width)];
        energy += value * value;
    }
    return energy;
}

void thinning_apply(Thinning *thinning, const Heights *heights, double tau_m2, double growth,
                    const Focus *focus)
{
    thinning->coefficients_kept = thinning->coefficient_count;
    for (int32_t level = 0; level < thinning->depth; level++) {
        const double threshold_m2 = tau_m2 * pow(growth, level);
        const double epsilon_m2 =
            fmax(ldexp(EPSILON_SHARE * threshold_m2, -2 * level), LEAST_EPSILON_M2);
        const FloatPlane detail = detail_signal(thinning, level, threshold_m2, focus);
        const int32_t columns = thinning->columns[level] =
            divide_up(heights->width - 1, 2 << level);
        const int32_t rows = divide_up(heights->height - 1, 2 << level);
        free(thinning->needed[level]);
        uint8_t *needed = thinning->needed[level] = NEW(uint8_t, at(0, rows, columns));
        for (int32_t y = 0; y < rows; y++) // the wavelet criterion
            for (int32_t x = 0; x < columns; x++)
                needed[at(x, y, columns)] =
                    energy_round(detail, 2 * x + 1, 2 * y + 1) >= epsilon_m2;
        free(detail.values);
        for (int32_t y = 0; level > 0 && y < divide_up(heights->height - 1, 1 << level);
             y++) // resolution
            for (int32_t x = 0; x < thinning->columns[level - 1]; x++)
                needed[at(x / 2, y / 2, columns)] |=
                    thinning->needed[level - 1][at(x, y, thinning->columns[level - 1])];
    }
}

bool thinning_splits(const Thinning *thinning, const Cell *cell)
{
    const int32_t level = cell->level;
    return level > thinning->depth ||
           (level > 0 && thinning->needed[level - 1][at(cell->x >> level, cell->y >> level,
                                                        thinning->columns[level - 1])]);
}
