// Square fields that wrap round at their edges, and noise that does too.
#pragma once

#include "base/numbers.h"

typedef struct {
    int32_t size; // a power of two
    float *values;
} Field;

Field field_create(int32_t size);

static inline float *field_cell(Field field, int32_t x, int32_t y)
{
    return field.values + at(x & (field.size - 1), y & (field.size - 1), field.size);
}

// Bilinear. Coordinates are in cells, and above -size.
static inline float field_sample(Field field, float x, float y)
{
    const int32_t left = (int32_t)(x + (float)field.size) - field.size,
                  top = (int32_t)(y + (float)field.size) - field.size;
    const float across = x - (float)left, down = y - (float)top;
    return mix_f32(
        mix_f32(*field_cell(field, left, top), *field_cell(field, left + 1, top), across),
        mix_f32(*field_cell(field, left, top + 1), *field_cell(field, left + 1, top + 1), across),
        down);
}

// Twice the size, interpolated smoothly. Frees the original.
Field field_doubled(Field field);
// A new field: the mean over a box that reaches `radius` cells each way.
Field field_blurred(Field field, int32_t radius);
// Fractal noise of about unit spread. Its coarsest octave has `waves` waves across the field, and
// each finer one is `roughness` times as strong.
Field field_noise(int32_t size, int32_t waves, float roughness, uint64_t seed);

// Uniform in [-1, 1).
static inline float cell_noise(int32_t x, int32_t y, uint64_t seed)
{
    return (float)(hash_add(seed * 0x2545f4914f6cdd1dU, (uint64_t)x << 32 | (uint32_t)y) >> 40) *
               0x1p-23f -
           1;
}
