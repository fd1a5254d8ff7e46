// The kernels in eight lanes. This file alone is compiled for AVX2.
#define LANES 8
#include "render/cpu/kernels/lanes.h"

#include <immintrin.h>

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
    return a > -1;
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
    return (uint32_t)_mm256_movemask_ps((__m256)mask);
}
INLINE Floats pick(Mask mask, Floats a, Floats b)
{
    return _mm256_blendv_ps(b, a, (__m256)mask);
}
INLINE Ints pick_ints(Mask mask, Ints a, Ints b)
{
    return (Ints)pick(mask, (Floats)a, (Floats)b);
}
INLINE Floats least(Floats a, Floats b)
{
    return _mm256_min_ps(a, b);
}
INLINE Floats most(Floats a, Floats b)
{
    return _mm256_max_ps(a, b);
}
INLINE Floats root(Floats a)
{
    return _mm256_sqrt_ps(a);
}
// Those that differ from the pixels to their left and above.
INLINE Mask firsts(Ints values, Mask wanted)
{
    const Ints own = values | ~wanted, none = ints(-1);
    return (own != __builtin_shufflevector(own, none, 8, 0, 1, 2, 3, 4, 5, 6)) &
           (own != __builtin_shufflevector(own, none, 8, 8, 8, 8, 0, 1, 2, 3));
}
INLINE Halves high_product(Halves a, Halves b)
{
    return (Halves)_mm256_mulhi_epu16((__m256i)a, (__m256i)b);
}

// Two texels at each of four places. Plain loads beat the gather instruction on most processors.
INLINE __m256 load_pairs(const uint8_t *texels, const uint32_t indices[LANES], int32_t first)
{
    __m256d pairs[4];
    for (int32_t i = 0; i < 4; i++) {
        double pair;
        memcpy(&pair, texels + (size_t)4 * indices[first + i % 2 + i / 2 * 4], sizeof pair);
        pairs[i] = _mm256_set1_pd(pair);
    }
    return (__m256)_mm256_blend_pd(_mm256_blend_pd(pairs[0], pairs[1], 0x2),
                                   _mm256_blend_pd(pairs[2], pairs[3], 0x8), 0xc);
}

INLINE Quads fetch_quads(const Mip *mip, const uint32_t indices[LANES])
{
    Quads quads;
    for (size_t row = 0; row < 2; row++) {
        const uint8_t *texels = mip->texels + 4 * row * (size_t)mip->width;
        const __m256 low = load_pairs(texels, indices, 0), high = load_pairs(texels, indices, 2);
        quads.texels[2 * row] = (Ints)_mm256_shuffle_ps(low, high, 0x88);
        quads.texels[2 * row + 1] = (Ints)_mm256_shuffle_ps(low, high, 0xdd);
    }
    return quads;
}

INLINE bool fetch_near_quads(const Mip *mip, Ints x, Ints y, Quads *quads)
{
    (void)mip, (void)x, (void)y, (void)quads;
    return false;
}

#include "render/cpu/kernels/stages.h"

const RasterKernels avx2_raster_kernels = {"AVX2", STAGES};
