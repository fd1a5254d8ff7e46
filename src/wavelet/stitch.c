#include "wavelet/stitch.h"

#include "base/memory.h"
#include "wavelet/pictures.h"
#include "wavelet/subbands.h"

// One turn, in a level's samples. It need not be a whole number.
static double turn_of(const Stitcher *stitcher, int32_t level)
{
    return ldexp(stitcher->pyramid.width, -level);
}

static double within_turn(double x, double turn)
{
    return x - turn * floor(x / turn);
}

static bool goes_round(const Stitcher *stitcher, int32_t level, Rect samples)
{
    return stitcher->weighting.wraps &&
           (samples.x < 0 ||
            rect_last_x(samples) >= pyramid_level(&stitcher->pyramid, level).width);
}

int32_t stitch_sources(const Stitcher *stitcher, int32_t level, Rect samples, Rect out[2])
{
    const Rect extent = stitcher_extent(stitcher, level), inside = rect_clamped(samples, extent);
    out[0] = out[1] = inside;
    if (!goes_round(stitcher, level, samples))
        return 1;
    // A sample from another turn falls between two of this one's, unless a turn is a whole number.
    const double turn = turn_of(stitcher, level), start = within_turn(samples.x, turn),
                 end = start + samples.width - 1;
    const int32_t spare = turn == floor(turn) ? 0 : 1, first = max_i32(floor_i32(start) - spare, 0);
    out[0].x = first;
    out[0].width = min_i32(ceil_i32(end) + spare, extent.width - 1) - first + 1;
    if (end + spare <= extent.width - 1)
        return 1;
    out[1].x = 0;
    out[1].width = clamp_i32(ceil_i32(end - turn) + spare + 1, 1, extent.width);
    if (out[1].width < first)
        return 2;
    out[0] = (Rect){0, inside.y, extent.width, inside.height};
    return 1;
}

// The transform is mirrored at the raster's edges, so they are joined here: samples beyond one edge
// are interpolated from those inside the other.
static float *invert_round(const Stitcher *stitcher, int32_t level, Rect samples)
{
    Rect runs[2];
    const int32_t count = stitch_sources(stitcher, level, samples, runs),
                  width = pyramid_level(&stitcher->pyramid, level).width;
    float *planes[2] = {subbands_invert(stitcher, level, runs[0]),
                        count > 1 ? subbands_invert(stitcher, level, runs[1]) : NULL};
    const Rect wanted = {samples.x, runs[0].y, samples.width, runs[0].height};
    const int32_t rows = stitcher->pyramid.components * wanted.height;
    const double turn = turn_of(stitcher, level);
    float *out = NEW(float, at(0, rows, wanted.width));
    for (int32_t x = 0; x < wanted.width; x++) {
        const double place = wanted.x + x >= 0 && wanted.x + x < width
                                 ? wanted.x + x
                                 : within_turn(wanted.x + x, turn);
        const int32_t left = min_i32(floor_i32(place), width - 1);
        const float share = (float)((place - left) / fmin(turn - left, 1));
        const int32_t columns[2] = {left, share > 0 ? (left + 1) % width : left};
        const float *sides[2];
        int32_t strides[2];
        for (int32_t i = 0; i < 2; i++) {
            const int32_t run = count > 1 && columns[i] < runs[0].x ? 1 : 0;
            sides[i] = planes[run] + (columns[i] - runs[run].x);
            strides[i] = runs[run].width;
        }
        for (int32_t y = 0; y < rows; y++)
            out[at(x, y, wanted.width)] =
                mix_f32(sides[0][at(0, y, strides[0])], sides[1][at(0, y, strides[1])], share);
    }
    free(planes[0]);
    free(planes[1]);
    return planes_pad(out, stitcher->pyramid.components, wanted, samples);
}

float *stitch(const Stitcher *stitcher, int32_t level, Rect samples)
{
    if (stitcher->kind == PYRAMID_PICTURES)
        return pictures_blend(stitcher, level, samples);
    if (goes_round(stitcher, level, samples))
        return invert_round(stitcher, level, samples);
    const Rect inside = rect_clamped(samples, pyramid_level(&stitcher->pyramid, level));
    return planes_pad(subbands_invert(stitcher, level, inside), stitcher->pyramid.components,
                      inside, samples);
}

static uint64_t hash_levels(const Stitcher *stitcher, int32_t level, Rect samples, uint64_t hash)
{
    Rect runs[2];
    for (int32_t i =
             level < stitcher->pyramid.levels ? stitch_sources(stitcher, level, samples, runs) : 0;
         i-- > 0;) {
        const Rect support = stitch_support(runs[i]);
        const uint64_t before = hash;
        hash = weights_hash(&stitcher->weighting, level, support, hash);
        if (stitcher->kind == PYRAMID_SUBBANDS)
            hash = hash_levels(stitcher, level + 1,
                               rect_clamped(support, stitcher_extent(stitcher, level + 1)), hash);
        else if (hash != before || level < 0)
            hash = hash_levels(stitcher, level + 1, support, hash);
    }
    return hash;
}

uint64_t stitch_hash(const Stitcher *stitcher, int32_t level, Rect samples, uint64_t hash)
{
    return hash_levels(
        stitcher, level,
        stitcher->kind == PYRAMID_PICTURES ? pictures_support(stitcher, level, samples) : samples,
        hash);
}
