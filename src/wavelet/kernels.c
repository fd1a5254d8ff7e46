#include "wavelet/kernels.h"

#include "base/numbers.h"

static void lift(int32_t *x, const int32_t *a, const int32_t *b, size_t count, Lift step)
{
    // Sums wrap, as the vector version's do, so that damaged data stays defined behaviour.
    for (size_t i = 0; i < count; i++) {
        const int32_t change =
            (int32_t)((uint32_t)a[i] + (uint32_t)b[i] + (uint32_t)step.round) >> step.shift;
        x[i] = (int32_t)((uint32_t)x[i] + (uint32_t)(step.sign * change));
    }
}

static void split(int32_t *even, int32_t *odd, const int32_t *row, size_t pairs)
{
    for (size_t i = 0; i < pairs; i++) {
        even[i] = row[2 * i];
        odd[i] = row[2 * i + 1];
    }
}

static void forward_colour(int32_t *red, int32_t *green, int32_t *blue, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const int32_t r = red[i], g = green[i], b = blue[i];
        red[i] = (r + 2 * g + b) >> 2;
        green[i] = b - g;
        blue[i] = r - g;
    }
}

static void lift_whole(Lane whole, size_t count, Lift step)
{
    const float scale = 1 / (float)(1 << step.shift), round = (float)step.round * scale,
                sign = (float)step.sign;
    for (size_t i = 0; i < count; i++)
        whole.x[i] += sign * floorf((whole.a[i] + whole.b[i]) * scale + round);
}

static void lift_weighted(Lane whole, Lane weighted, const float *weights, size_t count, Lift step)
{
    const float scale = 1 / (float)(1 << step.shift), round = (float)step.round * scale,
                sign = (float)step.sign;
    for (size_t i = 0; i < count; i++) {
        const float linear = (whole.a[i] + whole.b[i]) * scale, rounded = floorf(linear + round);
        whole.x[i] += sign * rounded;
        weighted.x[i] +=
            sign * ((weighted.a[i] + weighted.b[i]) * scale + weights[i] * (rounded - linear));
    }
}

static void merge(float *row, const float *even, const float *odd, size_t pairs)
{
    for (size_t i = 0; i < pairs; i++) {
        row[2 * i] = even[i];
        row[2 * i + 1] = odd[i];
    }
}

static void weigh_narrow(float *out, const int16_t *in, const float *weights, size_t count)
{
    for (size_t i = 0; i < count; i++)
        out[i] = (float)in[i] * weights[i];
}

static void weigh_wide(float *out, const int32_t *in, const float *weights, size_t count)
{
    for (size_t i = 0; i < count; i++)
        out[i] = (float)in[i] * weights[i];
}

static void inverse_colour(float *luma, float *blue, float *red, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const float green = luma[i] + GREEN_OFFSET - (blue[i] + red[i]) * 0.25f;
        luma[i] = red[i] + green;
        red[i] = blue[i] + green;
        blue[i] = green;
    }
}

static uint8_t to_byte(float colour, float light)
{
    return (uint8_t)clamp_f32(colour * light + 0.5f, 0, 255);
}

static void pack_colour(uint8_t *rgba, const float *red, const float *green, const float *blue,
                        const float *light, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        rgba[4 * i] = to_byte(red[i], light[i]);
        rgba[4 * i + 1] = to_byte(green[i], light[i]);
        rgba[4 * i + 2] = to_byte(blue[i], light[i]);
        rgba[4 * i + 3] = 255;
    }
}

static void halve_colour(uint8_t *out, const uint8_t *upper, const uint8_t *lower, size_t count)
{
    for (size_t i = 0; i < 4 * count; i++) {
        const size_t left = 2 * i - i % 4;
        out[i] =
            (uint8_t)((upper[left] + upper[left + 4] + lower[left] + lower[left + 4] + 2) >> 2);
    }
}

static void mix_ramp(float *out, const float *places, const float *shares,
                     const float stops[RAMP_STOPS], size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const int32_t stop = (int32_t)places[i];
        out[i] = mix_f32(out[i], mix_f32(stops[stop], stops[stop + 1], places[i] - (float)stop),
                         shares[i]);
    }
}

const Kernels plain_kernels = {
    .name = "plain C",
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

const Kernels *kernels_select(bool vectors)
{
    const Kernels *fast = vectors ? avx2_kernels() : NULL;
    return fast ? fast : &plain_kernels;
}
