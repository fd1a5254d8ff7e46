// Times the inverse 5/3 with plain C, with vectors, and memcpy on as many bytes.
#include <stdio.h>

#include "base/clock.h"
#include "base/memory.h"
#include "base/numbers.h"
#include "wavelet/kernels.h"

enum { SIDE = 256, HALF = SIDE / 2, AREA = SIDE * SIDE };

// One level of a block, in the stitcher's steps: along the rows, then down the columns.
static void invert(const Kernels *kernels, float *bands, float *out)
{
    for (int32_t y = 0; y < SIDE; y++) {
        float *low = bands + at(0, y, SIDE), *high = low + HALF;
        kernels->lift_whole((Lane){low, high - 1, high}, HALF, lift_update(-1));
        kernels->lift_whole((Lane){high, low, low + 1}, HALF, lift_prediction(1));
        kernels->merge(out + at(0, y, SIDE), low, high, HALF);
    }
    for (int32_t odd = 0; odd < 2; odd++) {
        for (int32_t y = odd; y < SIDE; y += 2) {
            const Lane lane = {out + at(0, y, SIDE), out + at(0, abs(y - 1), SIDE),
                               out + at(0, y + 1 < SIDE ? y + 1 : y - 1, SIDE)};
            kernels->lift_whole(lane, SIDE, odd ? lift_prediction(1) : lift_update(-1));
        }
    }
}

// Millions of samples a second, at best. With no kernels, it copies.
static double speed(const Kernels *kernels, float *bands, float *out)
{
    double best_s = INFINITY;
    for (uint64_t run = 0, seed = 0; run < 300; run++) {
        for (int32_t i = 0; i < AREA; i++)
            bands[i] = floorf(200 * (float)random_next(&seed)) - 100;
        const double start_s = clock_now_s();
        if (kernels)
            invert(kernels, bands, out);
        else
            memcpy(out, bands, AREA * sizeof *out);
        best_s = fmin(best_s, clock_now_s() - start_s);
    }
    return AREA / best_s / 1e6;
}

int main(void)
{
    float *bands = NEW(float, AREA), *out = NEW(float, AREA);
    const double plain = speed(kernels_select(false), bands, out),
                 vector = speed(kernels_select(true), bands, out), copy = speed(NULL, bands, out);
    printf("inverse 5/3, million samples a second: plain C %.0f, %s %.0f (%.1f times; %.0f%% of "
           "memcpy's %.0f)\n",
           plain, kernels_select(true)->name, vector, vector / plain, 100 * vector / copy, copy);
    free(bands);
    free(out);
    return 0;
}
