// The inner loops, as a table filled with plain C and then overwritten by what the CPU can do.
// Every version of a kernel gives the same bits. Counts may be anything from 0; nothing needs
// alignment; an output may not overlap an input unless it is named as both.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// One step of the reversible 5/3: x += sign * ((a + b + round) >> shift).
typedef struct {
    int32_t sign, round, shift;
} Lift;

static inline Lift lift_prediction(int32_t sign)
{
    return (Lift){.sign = sign, .round = 0, .shift = 1};
}
static inline Lift lift_update(int32_t sign)
{
    return (Lift){.sign = sign, .round = 2, .shift = 2};
}

// The samples that a step changes, and their neighbours on each side.
typedef struct {
    float *x;
    const float *a, *b;
} Lane;

enum { RAMP_STOPS = 9 };

typedef struct {
    const char *name;

    // Whole numbers, for coding.
    void (*lift)(int32_t *x, const int32_t *a, const int32_t *b, size_t count, Lift step);
    void (*split)(int32_t *even, int32_t *odd, const int32_t *row, size_t pairs);
    // Red, green, blue to luma, blue difference, red difference, in place: JPEG 2000's RCT.
    void (*forward_colour)(int32_t *red, int32_t *green, int32_t *blue, size_t count);

    // Reals, for stitching. The first is `lift` on whole numbers held as floats. The second does
    // that to `whole`, and the same step unrounded to `weighted`, plus each weight's share of the
    // rounding.
    void (*lift_whole)(Lane whole, size_t count, Lift step);
    void (*lift_weighted)(Lane whole, Lane weighted, const float *weights, size_t count, Lift step);
    void (*merge)(float *row, const float *even, const float *odd, size_t pairs);
    void (*weigh_narrow)(float *out, const int16_t *in, const float *weights, size_t count);
    void (*weigh_wide)(float *out, const int32_t *in, const float *weights, size_t count);
    // The inverse RCT in place, with 128 added back. Rounding its results gives the exact colours.
    void (*inverse_colour)(float *luma, float *blue, float *red, size_t count);
    // Opaque RGBA bytes from colours times light, rounded and clamped.
    void (*pack_colour)(uint8_t *rgba, const float *red, const float *green, const float *blue,
                        const float *light, size_t count);
    // Means of 2x2 RGBA pixels from two rows; `count` is of output pixels.
    void (*halve_colour)(uint8_t *out, const uint8_t *upper, const uint8_t *lower, size_t count);
    // Mixes a ramp of colour into `out` by `shares`. Places run from 0 to short of its last stop.
    void (*mix_ramp)(float *out, const float *places, const float *shares,
                     const float stops[RAMP_STOPS], size_t count);
} Kernels;

// The fastest table that this CPU runs, or plain C if `vectors` is false.
const Kernels *kernels_select(bool vectors);

// For the versions of the kernels:

// The RCT floors (blue + red) / 4. Adding 3/8 to the unfloored green puts it within 3/8 of the
// true one, so rounding to nearest is exact, and fractional input stays linear.
#define GREEN_OFFSET (128 + 0.375f)

extern const Kernels plain_kernels;

// NULL where the compiler's target or the CPU has no AVX2.
const Kernels *avx2_kernels(void);
