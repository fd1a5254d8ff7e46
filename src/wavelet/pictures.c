#include "wavelet/pictures.h"

#include "base/memory.h"

static float *blend_anywhere(const Stitcher *stitcher, int32_t level, Rect samples);

// A sample lies a quarter of a coarse cell from its parent's middle. With `far` 0 it repeats that.
static void upsample(const float *coarse, Rect from, float far, float *out, Rect samples)
{
    const float near = 1 - far;
    float *row = NEW(float, 3 * from.width), *wide = row + from.width;
    for (int32_t y = samples.y; y <= rect_last_y(samples); y++) {
        const float *own = coarse + rect_index(from, from.x, y >> 1),
                    *other = own + (y & 1 ? from.width : -from.width);
        for (int32_t x = 0; x < from.width; x++)
            row[x] = near * own[x] + far * other[x];
        for (ptrdiff_t x = 1; x < from.width - 1; x++) {
            wide[2 * x] = near * row[x] + far * row[x - 1];
            wide[2 * x + 1] = near * row[x] + far * row[x + 1];
        }
        memcpy(out + rect_index(samples, samples.x, y), wide + (samples.x - 2 * from.x),
               (size_t)samples.width * sizeof *out);
    }
    free(row);
}

// A weight serves 2x2 samples. NULL stands for 1 everywhere, and then `out` is only written.
static void lay_block(const Stitcher *stitcher, BlockId id, const float *weights, Rect halves,
                      float *out, Rect samples)
{
    const Block *block = stitcher->block(stitcher->context, id);
    const Rect own = {id.x * BLOCK_SIZE, id.y * BLOCK_SIZE, BLOCK_SIZE, BLOCK_SIZE},
               part = rect_overlap(own, samples);
    float shares[BLOCK_SIZE], weighted[BLOCK_SIZE] = {0};
    for (int32_t x = 0; x < part.width; x++)
        shares[x] = 1;
    for (int32_t y = part.y; y <= rect_last_y(part) && (block || !weights); y++) {
        for (int32_t x = 0; weights && x < part.width; x++)
            shares[x] = weights[rect_index(halves, (part.x + x) >> 1, y >> 1)];
        for (int32_t c = 0; c < stitcher->pyramid.components; c++) {
            float *row = out + (size_t)c * rect_area(samples) + rect_index(samples, part.x, y);
            if (block)
                block_weigh(stitcher->kernels, block, c, 0, part.x - own.x, y - own.y, shares,
                            (size_t)part.width, weights ? weighted : row);
            else
                memset(row, 0, (size_t)part.width * sizeof *row);
            for (int32_t x = 0; weights && x < part.width; x++)
                row[x] = row[x] * (1 - shares[x]) + weighted[x];
        }
    }
}

// The samples lie within the level's extent.
static float *blend(const Stitcher *stitcher, int32_t level, Rect samples)
{
    const size_t components = (size_t)stitcher->pyramid.components;
    const Rect support = stitch_support(samples), halves = rect_grown(support, -1);
    float *out = NEW(float, components *rect_area(samples)),
          *weights = NEW(float, rect_area(halves));
    const WeightSpread spread = level == stitcher->pyramid.levels
                                    ? WEIGHTS_ONE
                                    : weights_fill(&stitcher->weighting, level, halves, weights);
    if (spread != WEIGHTS_ONE) {
        float *coarse = blend_anywhere(stitcher, level + 1, support);
        for (size_t c = 0; c < components; c++)
            upsample(coarse + c * rect_area(support), support,
                     stitcher->weighting.stitching.method == METHOD_REPLICATE ? 0 : 0.25f,
                     out + c * rect_area(samples), samples);
        free(coarse);
    }
    for (int32_t y = samples.y / BLOCK_SIZE;
         spread != WEIGHTS_ZERO && y <= rect_last_y(samples) / BLOCK_SIZE; y++)
        for (int32_t x = samples.x / BLOCK_SIZE; x <= rect_last_x(samples) / BLOCK_SIZE; x++)
            lay_block(stitcher, (BlockId){level, x, y}, spread == WEIGHTS_ONE ? NULL : weights,
                      halves, out, samples);
    free(weights);
    return out;
}

static float *blend_anywhere(const Stitcher *stitcher, int32_t level, Rect samples)
{
    const int32_t components = stitcher->pyramid.components;
    const Rect extent = stitcher_extent(stitcher, level), inside = rect_clamped(samples, extent);
    if (!stitcher->weighting.wraps || (inside.x == samples.x && inside.width == samples.width))
        return planes_pad(blend(stitcher, level, inside), components, inside, samples);
    float *out = NEW(float, (size_t)components *rect_area(samples));
    for (Rect run = samples; run.x <= rect_last_x(samples); run.x += run.width) {
        const int32_t column = (run.x % extent.width + extent.width) % extent.width;
        run.width = min_i32(rect_last_x(samples) + 1 - run.x, extent.width - column);
        float *planes =
            blend_anywhere(stitcher, level, (Rect){column, run.y, run.width, run.height});
        planes_paste(planes, run, components, out, samples);
        free(planes);
    }
    return out;
}

Rect pictures_support(const Stitcher *stitcher, int32_t level, Rect samples)
{
    return stitcher->alignment == ALIGN_OWN || level <= 0
               ? samples
               : (Rect){samples.x - 2, samples.y - 2, samples.width + 3, samples.height + 3};
}

static void filter(const float *from, ptrdiff_t apart, const float taps[4], float *out,
                   int32_t count)
{
    for (int32_t i = 0; i < count; i++)
        out[i] = taps[0] * from[i] + taps[1] * from[i + apart] + taps[2] * from[i + 2 * apart] +
                 taps[3] * from[i + 3 * apart];
}

float *pictures_blend(const Stitcher *stitcher, int32_t level, Rect samples)
{
    const Rect support = pictures_support(stitcher, level, samples);
    float *planes = blend_anywhere(stitcher, level, support);
    if (support.width == samples.width)
        return planes;
    // Catmull and Rom's cubic, this far along from the sample before to the sample's own place.
    const float t = 0.5f + ldexpf(0.5f, -level), u = 1 - t;
    const float cubic[4] = {-0.5f * t * u * u, 1 + t * t * (1.5f * t - 2.5f),
                            1 + u * u * (1.5f * u - 2.5f), -0.5f * u * t * t},
                even[4] = {0.25f, 0.25f, 0.25f, 0.25f},
                *taps = stitcher->alignment == ALIGN_CUBIC ? cubic : even;
    const size_t components = (size_t)stitcher->pyramid.components;
    float *out = NEW(float, components *rect_area(samples)), *row = NEW(float, support.width);
    for (size_t c = 0; c < components; c++) {
        for (int32_t y = 0; y < samples.height; y++) {
            filter(planes + c * rect_area(support) + at(0, y, support.width), support.width, taps,
                   row, support.width);
            filter(row, 1, taps, out + c * rect_area(samples) + at(0, y, samples.width),
                   samples.width);
        }
    }
    free(row);
    free(planes);
    return out;
}
