#include "mesh/split_wavelet.h"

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

WaveletSplit wavelet_split_create(const Heights *heights, Basis basis, int32_t depth)
{
    WaveletSplit wavelet = {.basis = basis};
    FloatPlane plane = {heights->width, heights->height,
                        NEW(float, at(0, heights->height, heights->width))};
    // Heights from the first sample's keep more of a float's digits.
    for (ptrdiff_t i = 0; i < at(0, plane.height, plane.width); i++)
        plane.values[i] = heights->metres[i] - heights->metres[0];
    plane = basis_interpolate(basis, plane);
    while (wavelet.depth < depth &&
           1 << wavelet.depth < max_i32(heights->width, heights->height) - 1) {
        const FloatPlane level = wavelet.levels[wavelet.depth++] = basis_analyse(basis, plane);
        plane = approximation_in(level);
        wavelet.coefficient_count +=
            (double)level.width * level.height - (double)plane.width * plane.height;
    }
    wavelet.coefficient_count += (double)plane.width * plane.height;
    free(plane.values);
    return wavelet;
}

void wavelet_split_destroy(WaveletSplit *wavelet)
{
    for (int32_t level = 0; level < wavelet->depth; level++) {
        free(wavelet->levels[level].values);
        free(wavelet->needed[level]);
    }
}

// The modified inverse transform: one level's surviving wavelets alone, at that level's vertices.
static FloatPlane detail_signal(WaveletSplit *wavelet, int32_t level, double tau_m2,
                                const Focus *focus)
{
    const Basis basis = wavelet->basis;
    const double energies[2] = {basis_energy(basis, level, false),
                                basis_energy(basis, level, true)};
    const FloatPlane plane = copy_of(wavelet->levels[level]);
    for (int32_t y = 0; y < plane.height; y++) {
        for (int32_t x = 0; x < plane.width; x++) {
            float *value = plane.values + at(x, y, plane.width);
            const bool is_wavelet = (x | y) & 1;
            if (focus_is_set(focus) && is_wavelet)
                *value *= (float)focus_weight(focus, basis_centre(basis, level, x),
                                              basis_centre(basis, level, y), 0);
            const bool dropped =
                (double)*value * *value * energies[x & 1] * energies[y & 1] < tau_m2;
            wavelet->coefficients_kept -= is_wavelet && dropped;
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

void wavelet_split_apply(WaveletSplit *wavelet, const Heights *heights, double tau_m2,
                         double growth, const Focus *focus)
{
    wavelet->coefficients_kept = wavelet->coefficient_count;
    for (int32_t level = 0; level < wavelet->depth; level++) {
        const double threshold_m2 = tau_m2 * pow(growth, level);
        const double epsilon_m2 =
            fmax(ldexp(EPSILON_SHARE * threshold_m2, -2 * level), LEAST_EPSILON_M2);
        const FloatPlane detail = detail_signal(wavelet, level, threshold_m2, focus);
        const int32_t columns = wavelet->columns[level] = divide_up(heights->width - 1, 2 << level);
        const int32_t rows = divide_up(heights->height - 1, 2 << level);
        free(wavelet->needed[level]);
        uint8_t *needed = wavelet->needed[level] = NEW(uint8_t, at(0, rows, columns));
        for (int32_t y = 0; y < rows; y++) // the wavelet criterion
            for (int32_t x = 0; x < columns; x++)
                needed[at(x, y, columns)] =
                    energy_round(detail, 2 * x + 1, 2 * y + 1) >= epsilon_m2;
        free(detail.values);
        for (int32_t y = 0; level > 0 && y < divide_up(heights->height - 1, 1 << level);
             y++) // resolution
            for (int32_t x = 0; x < wavelet->columns[level - 1]; x++)
                needed[at(x / 2, y / 2, columns)] |=
                    wavelet->needed[level - 1][at(x, y, wavelet->columns[level - 1])];
    }
}

bool wavelet_split_splits(const WaveletSplit *wavelet, const Cell *cell)
{
    const int32_t level = cell->level;
    return level > wavelet->depth ||
           (level > 0 && wavelet->needed[level - 1][at(cell->x >> level, cell->y >> level,
                                                       wavelet->columns[level - 1])]);
}
