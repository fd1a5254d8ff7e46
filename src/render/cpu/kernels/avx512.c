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

INLINE Quads gather_quads(const Mip *mip, Ints x, Ints y)
{
    const __m512i indices = (__m512i)(y * mip->width + x);
    Quads quads;
    for (size_t row = 0; row < 2; row++) {
        const uint8_t *texels = mip->texels + 4 * row * (size_t)mip->width;
        const Ints low = (Ints)_mm512_i32gather_epi64(_mm512_castsi512_si256(indices), texels, 4),
                   high = (Ints)_mm512_i32gather_epi64(_mm512_extracti64x4_epi64(indices, 1),
                                                       texels, 4);
        quads.texels[2 * row] = __builtin_shufflevector(low, high, 0, 2, 4, 6, 8, 10, 12, 14, 16,
                                                        18, 20, 22, 24, 26, 28, 30);
        quads.texels[2 * row + 1] = __builtin_shufflevector(low, high, 1, 3, 5, 7, 9, 11, 13, 15,
                                                            17, 19, 21, 23, 25, 27, 29, 31);
    }
    return quads;
}

INLINE Quads fetch_quads(const Mip *mip, Ints x, Ints y, Mask wanted)
{
    (void)wanted;
    return gather_quads(mip, x, y);
}

#include "render/cpu/kernels/stages.h"

const RasterKernels avx512_raster_kernels = {"AVX-512", STAGES};
