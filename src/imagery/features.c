#include "imagery/features.h"

#include "base/memory.h"
#include "base/numbers.h"

// Thresholds on the Laplacian of luma, in levels of 255.
#define SOFT_EDGE 10.0f
#define SHARP_EDGE 60.0f
// Perona and Malik: steps well under this height are smoothed away, and those well over it stay.
#define DIFFUSION_EDGE 10.0f
#define DIFFUSION_RATE 0.22f

enum { DIFFUSION_STEPS = 4, COLOUR_STRIDE = 3 };

static float share_of_sharp_edges(const float *luma, int32_t width, int32_t height)
{
    int32_t soft = 0, sharp = 0;
    for (int32_t y = 1; y < height - 1; y++) {
        const float *row = luma + at(0, y, width), *above = row - width, *below = row + width;
        for (int32_t x = 1; x < width - 1; x++) {
            const float edge = fabsf(4 * row[x] - row[x - 1] - row[x + 1] - above[x] - below[x]);
            soft += edge > SOFT_EDGE;
            sharp += edge > SHARP_EDGE;
        }
    }
    return (float)sharp / (float)max_i32(soft, 1);
}

static void find_flows(const float *restrict from, const float *restrict to, float *restrict flows,
                       int32_t count)
{
    for (int32_t i = 0; i < count; i++) {
        const float step = to[i] - from[i];
        flows[i] = DIFFUSION_RATE * DIFFUSION_EDGE * DIFFUSION_EDGE * step /
                   (DIFFUSION_EDGE * DIFFUSION_EDGE + step * step);
    }
}

static double energy_diffused(const float *luma, int32_t width, int32_t height)
{
    const size_t area = (size_t)at(0, height, width);
    float *smooth = memcpy(NEW(float, area), luma, area * sizeof *luma),
          *flows = NEW(float, at(1, 3, width));
    float *across = flows, *from_above = across + width + 1, *from_below = from_above + width;
    for (int32_t step = 0; step < DIFFUSION_STEPS; step++) {
        memset(flows, 0, (size_t)at(1, 3, width) * sizeof *flows);
        for (int32_t y = 0; y < height; y++) {
            float *row = smooth + at(0, y, width);
            find_flows(row, row + 1, across + 1, width - 1);
            find_flows(row, y + 1 < height ? row + width : row, from_below, width);
            for (int32_t x = 0; x < width; x++) {
                row[x] += across[x + 1] - across[x] + from_below[x] + from_above[x];
                from_above[x] = -from_below[x];
            }
        }
    }
    double energy = 0;
    for (size_t i = 0; i < area; i += COLOUR_STRIDE)
        energy += (smooth[i] - luma[i]) * (smooth[i] - luma[i]);
    free(smooth);
    free(flows);
    return energy * COLOUR_STRIDE / (double)area;
}

enum { HUE_X, HUE_Y, SATURATION, VALUE, MEASURES };

// Hue is an angle, and means nothing in a grey. It is taken as a vector as long as the chroma.
static void to_hsv(const float *rgb, size_t area, size_t pixel, float out[MEASURES])
{
    const float red = rgb[pixel], green = rgb[area + pixel], blue = rgb[2 * area + pixel];
    out[HUE_X] = red - (green + blue) / 2;
    out[HUE_Y] = 0.866f * (green - blue);
    out[VALUE] = clamp_f32(max_f32(red, max_f32(green, blue)), 0, 255);
    out[SATURATION] =
        255 * max_f32(out[VALUE] - min_f32(red, min_f32(green, blue)), 0) / (out[VALUE] + 16);
}

static void measure_colours(const float *rgb, size_t area, Features *features)
{
    enum { STRIDE = COLOUR_STRIDE * COLOUR_STRIDE, NEAR = 4 };
    int32_t histogram[3][256] = {0};
    double sums[MEASURES] = {0}, squares[MEASURES] = {0}, near[MEASURES] = {0}, count = 0;
    for (size_t i = 0; i < area; i += STRIDE, count++) {
        for (size_t k = 0; k < 3; k++)
            histogram[k][(int32_t)clamp_f32(rgb[k * area + i], 0, 255)]++;
        float own[MEASURES], other[MEASURES];
        to_hsv(rgb, area, i, own);
        to_hsv(rgb, area, min_size(i + NEAR, area - 1), other);
        for (size_t k = 0; k < MEASURES; k++) {
            sums[k] += own[k];
            squares[k] += (double)own[k] * own[k];
            near[k] += (own[k] - other[k]) * (own[k] - other[k]) / 2;
        }
    }
    double moments[MEASURES], variance = 0;
    for (size_t k = 0; k < MEASURES; k++)
        moments[k] = fmax(squares[k] / count - pow(sums[k] / count, 2), 0);
    for (int32_t k = 0; k < 3; k++)
        for (int32_t bin = 0; bin < 256; bin++)
            variance += pow(histogram[k][bin] / count - 1.0 / 256, 2) / 3;
    features->colour_variance = (float)variance;
    features->for_class[0] = (float)log(moments[HUE_X] + moments[HUE_Y] + 4);
    features->for_class[1] = (float)log(moments[SATURATION] + 16);
    features->for_class[2] = (float)log(moments[VALUE] + 16);
    features->for_class[4] = (float)log((near[HUE_X] + near[HUE_Y]) / count + 4);
    features->for_class[5] = (float)log((near[VALUE] / count + 4) / (moments[VALUE] + 16));
}

Features features_measure(const float *rgb, int32_t width, int32_t height)
{
    const size_t area = (size_t)at(0, height, width);
    float *luma = NEW(float, area);
    for (size_t i = 0; i < area; i++)
        luma[i] = 0.299f * rgb[i] + 0.587f * rgb[area + i] + 0.114f * rgb[2 * area + i];
    Features features = {.sharp_edges = share_of_sharp_edges(luma, width, height)};
    measure_colours(rgb, area, &features);
    features.for_class[3] = (float)log(energy_diffused(luma, width, height) + 4);
    free(luma);
    return features;
}
