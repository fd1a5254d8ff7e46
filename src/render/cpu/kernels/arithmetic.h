// GLSL's functions over lanes. They use only operations that every processor rounds alike.
#pragma once

#include "render/cpu/kernels/lanes.h"

typedef struct {
    Floats x, y, z;
} Vectors;

// From 0 to 255.
typedef struct {
    Floats red, green, blue;
} Colours;

INLINE bool any(Mask mask)
{
    return mask_bits(mask) != 0;
}

// NaN becomes `low`.
INLINE Floats within(Floats value, float low, float high)
{
    return least(most(value, floats(low)), floats(high));
}

INLINE Floats magnitude(Floats value)
{
    return (Floats)((Ints)value & INT32_MAX);
}

INLINE Floats mixed(Floats a, Floats b, Floats share)
{
    return a + (b - a) * share;
}

INLINE Floats stepped(float low, float high, Floats value)
{
    const Floats t = within((value - low) * (1 / (high - low)), 0, 1);
    return t * t * (3 - 2 * t);
}

// To the nearest whole number, for values within 2^22: adding this leaves no bits for a fraction.
INLINE Floats rounded(Floats value)
{
    return value + 0x1.8p23f - 0x1.8p23f;
}

// Good to two parts in ten million.
INLINE Floats exponential(Floats value)
{
    const float ln_2 = 0.69314718f;
    const Floats limited = within(value, -60, 60), twos = rounded(limited * (1 / ln_2)),
                 rest = limited - twos * ln_2;
    Floats series = floats(1);
    for (int32_t term = 6; term > 0; term--)
        series = 1 + series * (rest * (1 / (float)term));
    return series * (Floats)((to_ints(twos) + 127) << 23);
}

INLINE Floats dot(Vectors a, Vectors b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

INLINE Floats along(Vectors a, const float b[3])
{
    return a.x * b[0] + a.y * b[1] + a.z * b[2];
}

// The share of the light that is left, from the sine of the sun's height.
INLINE Floats daylight(const Air *air, Floats sun)
{
    return 1 - air->darkness * (1 - stepped(-0.15f, 0.35f, sun));
}

INLINE Ints pack_colours(Colours colours)
{
    return to_ints(within(colours.red + 0.5f, 0, 255)) |
           to_ints(within(colours.green + 0.5f, 0, 255)) << 8 |
           to_ints(within(colours.blue + 0.5f, 0, 255)) << 16;
}

INLINE Colours unpack_colours(Ints packed)
{
    return (Colours){to_floats(packed & 255), to_floats(packed >> 8 & 255),
                     to_floats(packed >> 16 & 255)};
}

INLINE Colours mixed_colours(Colours a, Colours b, Floats share)
{
    return (Colours){mixed(a.red, b.red, share), mixed(a.green, b.green, share),
                     mixed(a.blue, b.blue, share)};
}
