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

INLINE __m512d load_pair(const uint8_t *texels)
{
    double pair;
    memcpy(&pair, texels, sizeof pair);
    return _mm512_set1_pd(pair);
}

// Plain loads beat the gather instruction.
INLINE Quads fetch_quads(const Mip *mip, const uint32_t indices[LANES])
{
    const uint8_t *rows[2] = {mip->texels, mip->texels + 4 * (size_t)mip->width};
    __m512d pairs[2][2];
#pragma GCC unroll 16
    for (int32_t lane = 0; lane < LANES; lane++) {
        const size_t offset = (size_t)4 * indices[lane];
        const int32_t half = lane / 2 % 2, slot = lane / 4 * 2 + lane % 2;
        for (int32_t row = 0; row < 2; row++)
            pairs[row][half] = slot ? _mm512_mask_mov_pd(pairs[row][half], (__mmask8)(1 << slot),
                                                         load_pair(rows[row] + offset))
                                    : load_pair(rows[row] + offset);
    }
    Quads quads;
    for (size_t row = 0; row < 2; row++) {
        quads.texels[2 * row] =
            (Ints)_mm512_shuffle_ps((__m512)pairs[row][0], (__m512)pairs[row][1], 0x88);
        quads.texels[2 * row + 1] =
            (Ints)_mm512_shuffle_ps((__m512)pairs[row][0], (__m512)pairs[row][1], 0xdd);
    }
    return quads;
}

INLINE Ints load_two_rows(const uint8_t *texels, size_t row_bytes)
{
    return (Ints)_mm512_inserti64x4(
        _mm512_castsi256_si512(_mm256_loadu_si256((const void *)texels)),
        _mm256_loadu_si256((const void *)(texels + row_bytes)), 1);
}

// Two vectors hold 8x4 texels, from which one instruction picks for all the lanes.
INLINE bool fetch_near_quads(const Mip *mip, Ints x, Ints y, Quads *quads)
{
    // A block's least coordinates are nearly always at its corners.
    const __m512i places = (__m512i)((Words)x | (Words)y << 16),
                  ends = _mm512_min_epu16(_mm512_shuffle_epi32(places, _MM_PERM_AAAA),
                                          _mm512_shuffle_epi32(places, _MM_PERM_DDDD)),
                  first = _mm512_min_epu16(_mm512_shuffle_i32x4(ends, ends, 0x00),
                                           _mm512_shuffle_i32x4(ends, ends, 0xff));
    const Words offsets = (Words)_mm512_sub_epi16(places, first);
    if (_mm512_cmpgt_epu16_mask((__m512i)offsets, _mm512_set1_epi32(2 << 16 | 6)) ||
        (mip->width | mip->height) >> 16)
        return false;
    const uint32_t corner = ((Words)first)[0];
    const size_t row_bytes = 4 * (size_t)mip->width;
    const uint8_t *texels =
        mip->texels + (corner >> 16) * row_bytes + (size_t)4 * (corner & 0xffff);
    const Ints upper = load_two_rows(texels, row_bytes),
               lower = load_two_rows(texels + 2 * row_bytes, row_bytes),
               indices = (Ints)(offsets | offsets >> 13);
    for (int32_t i = 0; i < 4; i++)
        quads->texels[i] = (Ints)_mm512_permutex2var_epi32(
            (__m512i)upper, (__m512i)(indices + (i % 2 + i / 2 * 8)), (__m512i)lower);
    return true;
}

#include "render/cpu/kernels/stages.h"

const RasterKernels avx512_raster_kernels = {"AVX-512", STAGES};
