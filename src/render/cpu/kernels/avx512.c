// The kernels in sixteen lanes. This file alone is compiled for AVX-512.
#define LANES 16
#include "render/cpu/kernels/lanes.h"

#include <immintrin.h>

typedef __mmask16 Mask;

INLINE Mask less(Floats a, Floats b)
{
    return _mm512_cmp_ps_mask(a, b, _CMP_LT_OQ);
}
INLINE Mask at_most(Floats a, Floats b)
{
    return _mm512_cmp_ps_mask(a, b, _CMP_LE_OQ);
}
INLINE Mask equal(Ints a, Ints b)
{
    return _mm512_cmpeq_epi32_mask((__m512i)a, (__m512i)b);
}
INLINE Mask not_negative(Ints a)
{
    return _mm512_cmpge_epi32_mask((__m512i)a, _mm512_setzero_si512());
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
    return a & (Mask)~b;
}
INLINE uint32_t mask_bits(Mask mask)
{
    return mask;
}
INLINE Floats pick(Mask mask, Floats a, Floats b)
{
    return _mm512_mask_mov_ps(b, mask, a);
}
INLINE Ints pick_ints(Mask mask, Ints a, Ints b)
{
    return (Ints)_mm512_mask_mov_epi32((__m512i)b, mask, (__m512i)a);
}
INLINE Floats least(Floats a, Floats b)
{
    return _mm512_min_ps(a, b);
}
INLINE Floats most(Floats a, Floats b)
{
    return _mm512_max_ps(a, b);
}
INLINE Floats root(Floats a)
{
    return _mm512_sqrt_ps(a);
}

INLINE Mask firsts(Ints values, Mask wanted)
{
    return _mm512_testn_epi32_mask(_mm512_conflict_epi32((__m512i)values),
                                   _mm512_set1_epi32(wanted));
}
INLINE Halves high_product(Halves a, Halves b)
{
    return (Halves)_mm512_mulhi_epu16((__m512i)a, (__m512i)b);
}

// Two texels at each of eight places. Plain loads beat the gather instruction.
INLINE __m512 load_pairs(const uint8_t *texels, const uint32_t indices[LANES], int32_t first)
{
    __m512d pairs = _mm512_setzero_pd();
#pragma GCC unroll 8
    for (int32_t i = 0; i < 8; i++) {
        double pair;
        memcpy(&pair, texels + (size_t)4 * indices[first + i % 2 + i / 2 * 4], sizeof pair);
        pairs = i ? _mm512_mask_mov_pd(pairs, (__mmask8)(1 << i), _mm512_set1_pd(pair))
                  : _mm512_set1_pd(pair);
    }
    return (__m512)pairs;
}

INLINE Quads fetch_quads(const Mip *mip, const uint32_t indices[LANES])
{
    Quads quads;
    for (size_t row = 0; row < 2; row++) {
        const uint8_t *texels = mip->texels + 4 * row * (size_t)mip->width;
        const __m512 low = load_pairs(texels, indices, 0), high = load_pairs(texels, indices, 2);
        quads.texels[2 * row] = (Ints)_mm512_shuffle_ps(low, high, 0x88);
        quads.texels[2 * row + 1] = (Ints)_mm512_shuffle_ps(low, high, 0xdd);
    }
    return quads;
}

#include "render/cpu/kernels/stages.h"

const RasterKernels avx512_raster_kernels = {"AVX-512", STAGES};
