// Each kernel does whole vectors and leaves the last few items to its plain version.
#include "wavelet/kernels.h"

#if defined(__x86_64__)

#include <immintrin.h>

#define AVX2 __attribute__((target("avx2")))

AVX2 static __m256i load(const void *from)
{
    return _mm256_loadu_si256(from);
}
AVX2 static void store(void *to, __m256i value)
{
    _mm256_storeu_si256(to, value);
}

// Plain code that follows dirty upper halves runs slowly, and a tail call skips the compiler's own
// clearing of them.
AVX2 static const Kernels *leave_vectors(void)
{
    _mm256_zeroupper();
    return &plain_kernels;
}

AVX2 static void lift(int32_t *x, const int32_t *a, const int32_t *b, size_t count, Lift step)
{
    const __m256i round = _mm256_set1_epi32(step.round), sign = _mm256_set1_epi32(step.sign);
    const __m256i shift = _mm256_set1_epi32(step.shift);
    size_t i = 0;
    for (; i + 8 <= count; i += 8) {
        const __m256i sum = _mm256_add_epi32(_mm256_add_epi32(load(a + i), load(b + i)), round);
        store(x + i, _mm256_add_epi32(load(x + i),
                                      _mm256_sign_epi32(_mm256_srav_epi32(sum, shift), sign)));
    }
    leave_vectors()->lift(x + i, a + i, b + i, count - i, step);
}

AVX2 static void split(int32_t *even, int32_t *odd, const int32_t *row, size_t pairs)
{
    const __m256i evens_first = _mm256_setr_epi32(0, 2, 4, 6, 1, 3, 5, 7);
    size_t i = 0;
    for (; i + 8 <= pairs; i += 8) {
        const __m256i left = _mm256_permutevar8x32_epi32(load(row + 2 * i), evens_first);
        const __m256i right = _mm256_permutevar8x32_epi32(load(row + 2 * i + 8), evens_first);
        store(even + i, _mm256_permute2x128_si256(left, right, 0x20));
        store(odd + i, _mm256_permute2x128_si256(left, right, 0x31));
    }
    leave_vectors()->split(even + i, odd + i, row + 2 * i, pairs - i);
}

AVX2 static void forward_colour(int32_t *red, int32_t *green, int32_t *blue, size_t count)
{
    size_t i = 0;
    for (; i + 8 <= count; i += 8) {
        const __m256i r = load(red + i), g = load(green + i), b = load(blue + i);
        store(red + i, _mm256_srai_epi32(
                           _mm256_add_epi32(_mm256_add_epi32(r, b), _mm256_add_epi32(g, g)), 2));
        store(green + i, _mm256_sub_epi32(b, g));
        store(blue + i, _mm256_sub_epi32(r, g));
    }
    leave_vectors()->forward_colour(red + i, green + i, blue + i, count - i);
}

static Lane lane_from(Lane lane, size_t start)
{
    return (Lane){lane.x + start, lane.a + start, lane.b + start};
}

AVX2 static __m256 scaled_sum(Lane lane, size_t i, __m256 scale)
{
    return _mm256_mul_ps(_mm256_add_ps(_mm256_loadu_ps(lane.a + i), _mm256_loadu_ps(lane.b + i)),
                         scale);
}

AVX2 static void add_signed(float *x, __m256 sign, __m256 change)
{
    _mm256_storeu_ps(x, _mm256_add_ps(_mm256_loadu_ps(x), _mm256_mul_ps(sign, change)));
}

AVX2 static void lift_whole(Lane whole, size_t count, Lift step)
{
    const __m256 scale = _mm256_set1_ps(1 / (float)(1 << step.shift)),
                 sign = _mm256_set1_ps((float)step.sign);
    const __m256 round = _mm256_mul_ps(_mm256_set1_ps((float)step.round), scale);
    size_t i = 0;
    for (; i + 8 <= count; i += 8)
        add_signed(whole.x + i, sign,
                   _mm256_floor_ps(_mm256_add_ps(scaled_sum(whole, i, scale), round)));
    leave_vectors()->lift_whole(lane_from(whole, i), count - i, step);
}

AVX2 static void lift_weighted(Lane whole, Lane weighted, const float *weights, size_t count,
                               Lift step)
{
    const __m256 scale = _mm256_set1_ps(1 / (float)(1 << step.shift)),
                 sign = _mm256_set1_ps((float)step.sign);
    const __m256 round = _mm256_mul_ps(_mm256_set1_ps((float)step.round), scale);
    size_t i = 0;
    for (; i + 8 <= count; i += 8) {
        const __m256 linear = scaled_sum(whole, i, scale),
                     rounded = _mm256_floor_ps(_mm256_add_ps(linear, round));
        const __m256 rounding =
            _mm256_mul_ps(_mm256_loadu_ps(weights + i), _mm256_sub_ps(rounded, linear));
        add_signed(whole.x + i, sign, rounded);
        add_signed(weighted.x + i, sign, _mm256_add_ps(scaled_sum(weighted, i, scale), rounding));
    }
    leave_vectors()->lift_weighted(lane_from(whole, i), lane_from(weighted, i), weights + i,
                                   count - i, step);
}

AVX2 static void merge(float *row, const float *even, const float *odd, size_t pairs)
{
    size_t i = 0;
    for (; i + 8 <= pairs; i += 8) {
        const __m256 a = _mm256_loadu_ps(even + i), b = _mm256_loadu_ps(odd + i);
        const __m256 low = _mm256_unpacklo_ps(a, b), high = _mm256_unpackhi_ps(a, b);
        _mm256_storeu_ps(row + 2 * i, _mm256_permute2f128_ps(low, high, 0x20));
        _mm256_storeu_ps(row + 2 * i + 8, _mm256_permute2f128_ps(low, high, 0x31));
    }
    leave_vectors()->merge(row + 2 * i, even + i, odd + i, pairs - i);
}

AVX2 static void store_weighed(float *out, __m256i coefficients, const float *weights)
{
    _mm256_storeu_ps(out,
                     _mm256_mul_ps(_mm256_cvtepi32_ps(coefficients), _mm256_loadu_ps(weights)));
}

AVX2 static void weigh_narrow(float *out, const int16_t *in, const float *weights, size_t count)
{
    size_t i = 0;
    for (; i + 8 <= count; i += 8)
        store_weighed(out + i, _mm256_cvtepi16_epi32(_mm_loadu_si128((const void *)(in + i))),
                      weights + i);
    leave_vectors()->weigh_narrow(out + i, in + i, weights + i, count - i);
}

AVX2 static void weigh_wide(float *out, const int32_t *in, const float *weights, size_t count)
{
    size_t i = 0;
    for (; i + 8 <= count; i += 8)
        store_weighed(out + i, load(in + i), weights + i);
    leave_vectors()->weigh_wide(out + i, in + i, weights + i, count - i);
}

AVX2 static void inverse_colour(float *luma, float *blue, float *red, size_t count)
{
    size_t i = 0;
    for (; i + 8 <= count; i += 8) {
        const __m256 b = _mm256_loadu_ps(blue + i), r = _mm256_loadu_ps(red + i);
        const __m256 green =
            _mm256_sub_ps(_mm256_add_ps(_mm256_loadu_ps(luma + i), _mm256_set1_ps(GREEN_OFFSET)),
                          _mm256_mul_ps(_mm256_add_ps(b, r), _mm256_set1_ps(0.25f)));
        _mm256_storeu_ps(luma + i, _mm256_add_ps(r, green));
        _mm256_storeu_ps(red + i, _mm256_add_ps(b, green));
        _mm256_storeu_ps(blue + i, green);
    }
    leave_vectors()->inverse_colour(luma + i, blue + i, red + i, count - i);
}

AVX2 static __m256i to_bytes(const float *colour, __m256 light)
{
    const __m256 lit =
        _mm256_add_ps(_mm256_mul_ps(_mm256_loadu_ps(colour), light), _mm256_set1_ps(0.5f));
    return _mm256_cvttps_epi32(
        _mm256_min_ps(_mm256_max_ps(lit, _mm256_setzero_ps()), _mm256_set1_ps(255)));
}

AVX2 static void pack_colour(uint8_t *rgba, const float *red, const float *green, const float *blue,
                             const float *light, size_t count)
{
    const __m256i opaque = _mm256_slli_epi32(_mm256_set1_epi32(255), 24);
    size_t i = 0;
    for (; i + 8 <= count; i += 8) {
        const __m256 l = _mm256_loadu_ps(light + i);
        const __m256i low =
            _mm256_or_si256(to_bytes(red + i, l), _mm256_slli_epi32(to_bytes(green + i, l), 8));
        const __m256i high = _mm256_or_si256(_mm256_slli_epi32(to_bytes(blue + i, l), 16), opaque);
        store(rgba + 4 * i, _mm256_or_si256(low, high));
    }
    leave_vectors()->pack_colour(rgba + 4 * i, red + i, green + i, blue + i, light + i, count - i);
}

// Sums of neighbouring pixels, channel by channel, as 16-bit numbers.
AVX2 static __m256i pair_sums(const uint8_t *pixels)
{
    const __m256i side_by_side = _mm256_broadcastsi128_si256(
        _mm_setr_epi8(0, 4, 1, 5, 2, 6, 3, 7, 8, 12, 9, 13, 10, 14, 11, 15));
    return _mm256_maddubs_epi16(_mm256_shuffle_epi8(load(pixels), side_by_side),
                                _mm256_set1_epi8(1));
}

AVX2 static void halve_colour(uint8_t *out, const uint8_t *upper, const uint8_t *lower,
                              size_t count)
{
    size_t i = 0;
    for (; i + 4 <= count; i += 4) {
        const __m256i sums = _mm256_add_epi16(pair_sums(upper + 8 * i), pair_sums(lower + 8 * i));
        const __m256i means = _mm256_srli_epi16(_mm256_add_epi16(sums, _mm256_set1_epi16(2)), 2);
        _mm_storeu_si128(
            (void *)(out + 4 * i),
            _mm_packus_epi16(_mm256_castsi256_si128(means), _mm256_extracti128_si256(means, 1)));
    }
    leave_vectors()->halve_colour(out + 4 * i, upper + 8 * i, lower + 8 * i, count - i);
}

AVX2 static __m256 mixed(__m256 a, __m256 b, __m256 share)
{
    return _mm256_add_ps(a, _mm256_mul_ps(_mm256_sub_ps(b, a), share));
}

AVX2 static void mix_ramp(float *out, const float *places, const float *shares,
                          const float stops[RAMP_STOPS], size_t count)
{
    const __m256 starts = _mm256_loadu_ps(stops), ends = _mm256_loadu_ps(stops + 1);
    size_t i = 0;
    for (; i + 8 <= count; i += 8) {
        const __m256 place = _mm256_loadu_ps(places + i);
        const __m256i stop = _mm256_cvttps_epi32(place);
        const __m256 colour =
            mixed(_mm256_permutevar8x32_ps(starts, stop), _mm256_permutevar8x32_ps(ends, stop),
                  _mm256_sub_ps(place, _mm256_cvtepi32_ps(stop)));
        _mm256_storeu_ps(out + i,
                         mixed(_mm256_loadu_ps(out + i), colour, _mm256_loadu_ps(shares + i)));
    }
    leave_vectors()->mix_ramp(out + i, places + i, shares + i, stops, count - i);
}

const Kernels *avx2_kernels(void)
{
    static const Kernels table = {
        .name = "AVX2",
        .lift = lift,
        .split = split,
        .forward_colour = forward_colour,
        .lift_whole = lift_whole,
        .lift_weighted = lift_weighted,
        .merge = merge,
        .weigh_narrow = weigh_narrow,
        .weigh_wide = weigh_wide,
        .inverse_colour = inverse_colour,
        .pack_colour = pack_colour,
        .halve_colour = halve_colour,
        .mix_ramp = mix_ramp,
    };
    return __builtin_cpu_supports("avx2") ? &table : NULL;
}

#else

const Kernels *avx2_kernels(void)
{
    return NULL;
}

#endif
