// The vectors that the kernels are written in. An instruction set's file defines LANES, includes
// this, defines Mask and the operations listed below, and includes the stages.
//
//   less, at_most, equal, not_negative     comparisons, which give a Mask
//   both, either, unless, mask_bits        of masks; bit i is lane i
//   pick, pick_ints                        the first where the mask is set, else the second
//   least, most                            the second if either is NaN
//   root                                   the square root, correctly rounded
//   firsts                                 a mask with the first wanted lane of each value, at
//   least high_product                           the top 16 bits of each product fetch_quads 2x2
//   texels for each lane
//   fetch_near_quads                       the same sooner, if they lie close together; or false
#pragma once

#include "render/cpu/raster_kernels.h"

#define INLINE static inline __attribute__((always_inline))

typedef float Floats __attribute__((vector_size(4 * LANES)));
typedef int32_t Ints __attribute__((vector_size(4 * LANES)));
typedef uint32_t Words __attribute__((vector_size(4 * LANES)));
typedef uint16_t Halves __attribute__((vector_size(4 * LANES)));

// A vector of pixels is as wide as a block, and this high.
enum { ROWS = LANES / BLOCK_SIDE };

// Top left, top right, bottom left, bottom right.
typedef struct {
    Ints texels[4];
} Quads;

INLINE Floats floats(float value)
{
    return value - (Floats){0};
}
INLINE Ints ints(int32_t value)
{
    return value + (Ints){0};
}
INLINE Floats to_floats(Ints value)
{
    return __builtin_convertvector(value, Floats);
}
// Towards zero. The value is in range.
INLINE Ints to_ints(Floats value)
{
    return __builtin_convertvector(value, Ints);
}

INLINE Floats load_floats(const float *from)
{
    Floats value;
    memcpy(&value, from, sizeof value);
    return value;
}
INLINE Ints load_ints(const void *from)
{
    Ints value;
    memcpy(&value, from, sizeof value);
    return value;
}
INLINE void store_floats(float *to, Floats value)
{
    memcpy(to, &value, sizeof value);
}
INLINE void store_ints(void *to, Ints value)
{
    memcpy(to, &value, sizeof value);
}

// Each lane's pixel, from the vector's first.
INLINE Ints lane_columns(void)
{
    static const int32_t columns[MOST_LANES] = {0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3};
    return load_ints(columns);
}
INLINE Ints lane_rows(void)
{
    static const int32_t rows[MOST_LANES] = {0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3};
    return load_ints(rows);
}

// How far up a lane the byte lies that is at this place in memory.
INLINE int32_t byte_shift(int32_t place)
{
    return __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? 8 * place : 24 - 8 * place;
}
