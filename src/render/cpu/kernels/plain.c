// The kernels for any processor. The compiler maps four lanes to whatever its target has.
#define LANES 4
#include "render/cpu/kernels/lanes.h"

typedef Ints Mask;

INLINE Mask less(Floats a, Floats b)
{
    return a < b;
}
INLINE Mask at_most(Floats a, Floats b)
{
    return a <= b;
}
INLINE Mask equal(Ints a, Ints b)
{
    return a == b;
}
INLINE Mask not_negative(Ints a)
{
    return a >= 0;
}
INLINE Mask both(Mask a, Mask b)
{
    return a & b;
}
INLINE Mask either(Mask a, Mask b)
{
    return a | b;
}
INLINE Mask unless(Mask a, Mask b)
{
    return a & ~b;
}
INLINE uint32_t mask_bits(Mask mask)
{
    const Ints bits = mask & (Ints){1, 2, 4, 8},
               pairs = bits | __builtin_shufflevector(bits, bits, 2, 3, 0, 1);
    return (uint32_t)(pairs[0] | pairs[1]);
}
INLINE Ints pick_ints(Mask mask, Ints a, Ints b)
{
    return (a & mask) | (b & ~mask);
}
INLINE Floats pick(Mask mask, Floats a, Floats b)
{
    return (Floats)pick_ints(mask, (Ints)a, (Ints)b);
}
INLINE Floats least(Floats a, Floats b)
{
    return pick(a < b, a, b);
}
INLINE Floats most(Floats a, Floats b)
{
    return pick(a > b, a, b);
}
INLINE Floats root(Floats a)
{
    return (Floats){sqrtf(a[0]), sqrtf(a[1]), sqrtf(a[2]), sqrtf(a[3])};
}
INLINE Mask firsts(Ints values, Mask wanted)
{
    const Ints own = values | ~wanted;
    return own != __builtin_shufflevector(own, ints(-1), 4, 0, 1, 2);
}
INLINE Halves high_product(Halves a, Halves b)
{
    const Words x = (Words)a, y = (Words)b;
    return (Halves)((x & 0xffff) * (y & 0xffff) >> 16 | ((x >> 16) * (y >> 16) & 0xffff0000));
}

INLINE Quads fetch_quads(const Mip *mip, const uint32_t indices[LANES])
{
    Quads quads;
    for (int32_t row = 0; row < 2; row++) {
        int32_t pairs[LANES][2];
        for (int32_t i = 0; i < LANES; i++)
            memcpy(pairs[i], mip->texels + 4 * (indices[i] + at(0, row, mip->width)),
                   sizeof pairs[i]);
        for (int32_t i = 0; i < 2; i++)
            quads.texels[2 * row + i] = (Ints){pairs[0][i], pairs[1][i], pairs[2][i], pairs[3][i]};
    }
    return quads;
}

INLINE bool fetch_near_quads(const Mip *mip, Ints x, Ints y, Quads *quads)
{
    (void)mip, (void)x, (void)y, (void)quads;
    return false;
}

#include "render/cpu/kernels/stages.h"

const RasterKernels plain_raster_kernels = {"plain C", STAGES};
