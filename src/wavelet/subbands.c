#include "wavelet/subbands.h"

#include "base/memory.h"

// Method I inverts a tile apart from its neighbours for as long as it is this many samples across.
enum { SMALLEST_TILE = 4 };

// One level's inverse, over one rectangle.
typedef struct {
    const Stitcher *stitcher;
    int32_t level;
    Rect domain;  // the level's samples; the signal is mirrored at its edges
    Rect support; // what the planes below cover
    float *weights;
    float *bands[4];
} Step;

// JPEG 2000's lifting rounds, and its coefficients are only right with that rounding. Rounding
// tapered values would cut terraces, and not rounding would leave ripples. So the whole-number
// inverse runs alongside, and its rounding is weighted like the detail it belongs to.
typedef struct {
    float *weighted;
    float *whole; // NULL while every weight so far is 1, and the two are the same
} Planes;

static Rect tile_at_level(Rect tile, int32_t level)
{
    const double scale = ldexp(1, -level);
    return rect_spanning(ceil_i32(tile.x * scale), ceil_i32(tile.y * scale),
                         ceil_i32((tile.x + tile.width) * scale) - 1,
                         ceil_i32((tile.y + tile.height) * scale) - 1);
}

static Rect domain_of(const Stitcher *stitcher, int32_t level, const Rect *tile)
{
    const Rect whole = pyramid_level(&stitcher->pyramid, level);
    const Rect own = tile ? rect_overlap(whole, tile_at_level(*tile, level)) : whole;
    return own.width >= SMALLEST_TILE && own.height >= SMALLEST_TILE ? own : whole;
}

// The coefficients of a band that exist within the step's domain and support.
static Rect band_extent(const Step *step, Band band)
{
    const int32_t high_x = band == BAND_HL || band == BAND_HH, high_y = band >= BAND_LH;
    const Rect d = step->domain;
    return rect_overlap(step->support,
                        rect_spanning((d.x + 1 - high_x) >> 1, (d.y + 1 - high_y) >> 1,
                                      (rect_last_x(d) - high_x) >> 1,
                                      (rect_last_y(d) - high_y) >> 1));
}

// The coefficient that stands in for number `n` when samples first..last are mirrored.
static int32_t mirrored(int32_t n, int32_t high, int32_t first, int32_t last)
{
    int32_t position = 2 * n + high;
    while (first < last && (position < first || position > last))
        position = 2 * (position < first ? first : last) - position;
    return position >> 1;
}

static void mirror_edges(const Step *step, Band band)
{
    const Rect known = band_extent(step, band), all = step->support, d = step->domain;
    float *plane = step->bands[band];
    if (rect_is_empty(known) || rect_area(known) == rect_area(all))
        return;
    for (int32_t x = all.x; x <= rect_last_x(all); x++) {
        const int32_t from =
            clamp_i32(mirrored(x, band == BAND_HL || band == BAND_HH, d.x, rect_last_x(d)), known.x,
                      rect_last_x(known));
        for (int32_t y = known.y; y <= rect_last_y(known) && from != x; y++)
            plane[rect_index(all, x, y)] = plane[rect_index(all, from, y)];
    }
    for (int32_t y = all.y; y <= rect_last_y(all); y++) {
        const int32_t from = clamp_i32(mirrored(y, band >= BAND_LH, d.y, rect_last_y(d)), known.y,
                                       rect_last_y(known));
        if (from != y)
            memcpy(plane + rect_index(all, all.x, y), plane + rect_index(all, all.x, from),
                   (size_t)all.width * sizeof *plane);
    }
}

// Lays the blocks' coefficients side by side, each times its weight.
static void mosaic_band(const Step *step, int32_t component, Band band)
{
    const Stitcher *stitcher = step->stitcher;
    const Rect known = band_extent(step, band);
    if (rect_is_empty(known))
        return;
    for (int32_t by = known.y / BAND_SIZE; by <= rect_last_y(known) / BAND_SIZE; by++) {
        for (int32_t bx = known.x / BAND_SIZE; bx <= rect_last_x(known) / BAND_SIZE; bx++) {
            const Block *block = stitcher->block(stitcher->context, (BlockId){step->level, bx, by});
            const Rect own = {bx * BAND_SIZE, by * BAND_SIZE, BAND_SIZE, BAND_SIZE};
            const Rect part = rect_overlap(known, own);
            for (int32_t y = part.y; block && y <= rect_last_y(part); y++) {
                const ptrdiff_t start = rect_index(step->support, part.x, y);
                block_weigh(stitcher->kernels, block, component, (int32_t)band - BAND_HL,
                            part.x - own.x, y - own.y, step->weights + start, (size_t)part.width,
                            step->bands[band] + start);
            }
        }
    }
    mirror_edges(step, band);
}

// Treats a plane as one long row. The outermost coefficients come out wrong, and are never used.
static void lift_pair(const Step *step, const Step *whole, Band low, Band high, int32_t apart)
{
    const Kernels *kernels = step->stitcher->kernels;
    const size_t count = rect_area(step->support) - (size_t)apart;
    for (int32_t predicting = 0; predicting < 2; predicting++) {
        const Lift lift = predicting ? lift_prediction(1) : lift_update(-1);
        const Band changed = predicting ? high : low, beside = predicting ? low : high;
        const int32_t start = predicting ? 0 : apart;
        const Lane lane = {step->bands[changed] + start, step->bands[beside],
                           step->bands[beside] + apart};
        if (whole)
            kernels->lift_weighted((Lane){whole->bands[changed] + start, whole->bands[beside],
                                          whole->bands[beside] + apart},
                                   lane, step->weights + start, count, lift);
        else
            kernels->lift_whole(lane, count, lift);
    }
}

static void interleave(const Step *step, Rect samples, float *out)
{
    const Rect support = step->support;
    float *row = NEW(float, 2 * support.width);
    for (int32_t y = samples.y; y <= rect_last_y(samples); y++) {
        float *const *pair = step->bands + (y & 1 ? BAND_LH : BAND_LL);
        const ptrdiff_t start = rect_index(support, support.x, y >> 1);
        step->stitcher->kernels->merge(row, pair[0] + start, pair[1] + start,
                                       (size_t)support.width);
        memcpy(out + rect_index(samples, samples.x, y), row + (samples.x - 2 * support.x),
               (size_t)samples.width * sizeof *row);
    }
    free(row);
}

static void replicate(const Step *step, const float *coarse, Rect coarse_rect, Rect samples,
                      float *out)
{
    for (int32_t y = samples.y; y <= rect_last_y(samples); y++)
        for (int32_t x = samples.x; x <= rect_last_x(samples); x++)
            if (step->weights[rect_index(step->support, x >> 1, y >> 1)] == 0)
                out[rect_index(samples, x, y)] = coarse[rect_index(coarse_rect, x >> 1, y >> 1)];
}

static float *read_root(const Stitcher *stitcher, Rect samples)
{
    const Pyramid *pyramid = &stitcher->pyramid;
    const Block *root = stitcher->block(stitcher->context, (BlockId){pyramid->levels, 0, 0});
    float *out = NEW_ZEROED(float, rect_area(samples) * (size_t)pyramid->components);
    float ones[BLOCK_SIZE];
    for (int32_t x = 0; x < BLOCK_SIZE; x++)
        ones[x] = 1;
    for (int32_t c = 0; root && c < pyramid->components; c++)
        for (int32_t y = 0; y < samples.height; y++)
            block_weigh(stitcher->kernels, root, c, 0, samples.x, samples.y + y, ones,
                        (size_t)samples.width, out + at(0, c * samples.height + y, samples.width));
    return out;
}

static void allocate_planes(Step *step)
{
    const size_t area = rect_area(step->support);
    step->weights = NEW(float, 5 * area);
    for (size_t band = 0; band < 4; band++)
        step->bands[band] = step->weights + (band + 1) * area;
}

static void load_bands(const Step *step, int32_t component, const float *coarse,
                       WeightSpread spread)
{
    const Rect coarse_rect = band_extent(step, BAND_LL);
    planes_paste(coarse + (size_t)component * rect_area(coarse_rect), coarse_rect, 1,
                 step->bands[BAND_LL], step->support);
    mirror_edges(step, BAND_LL);
    memset(step->bands[BAND_HL], 0, 3 * rect_area(step->support) * sizeof(float));
    for (int32_t band = BAND_HL; band <= BAND_HH && spread != WEIGHTS_ZERO; band++)
        mosaic_band(step, component, (Band)band);
}

// `samples` lies within the level, and within `tile` if there is one. The `last` level of a stitch
// returns no whole numbers.
static Planes invert(const Stitcher *stitcher, int32_t level, Rect samples, const Rect *tile,
                     bool last)
{
    if (level == stitcher->pyramid.levels)
        return (Planes){read_root(stitcher, samples), NULL};
    Step step = {.stitcher = stitcher,
                 .level = level,
                 .domain = domain_of(stitcher, level, tile),
                 .support = stitch_support(samples)},
         twin = step;
    const Rect coarse_rect = band_extent(&step, BAND_LL);
    // The pyramid is one transform, not one for each tile. Cutting it at levels that every tile has
    // would add blotches that the papers' tiles do not have.
    const TilePattern *pattern = stitcher->weighting.pattern;
    const Rect *coarse_tile = pattern && level + 1 < pattern->levels[2] ? tile : NULL;
    const Planes coarse = invert(stitcher, level + 1, coarse_rect, coarse_tile, false);
    allocate_planes(&step);
    const WeightSpread spread =
        weights_fill(&stitcher->weighting, level, step.support, step.weights);
    const Step *whole = coarse.whole || spread != WEIGHTS_ONE ? &twin : NULL;
    WeightSpread twin_spread = WEIGHTS_ZERO;
    if (whole) {
        const Weighting untreated = weights_untreated(&stitcher->weighting);
        allocate_planes(&twin);
        twin_spread = weights_fill(&untreated, level, twin.support, twin.weights);
    }

    const size_t area = rect_area(samples), components = (size_t)stitcher->pyramid.components;
    const Planes out = {NEW(float, components *area),
                        whole && !last ? NEW(float, components *area) : NULL};
    for (size_t c = 0; c < components; c++) {
        load_bands(&step, (int32_t)c, coarse.weighted, spread);
        if (whole)
            load_bands(whole, (int32_t)c, coarse.whole ? coarse.whole : coarse.weighted,
                       twin_spread);
        lift_pair(&step, whole, BAND_LL, BAND_HL, 1);
        lift_pair(&step, whole, BAND_LH, BAND_HH, 1);
        lift_pair(&step, whole, BAND_LL, BAND_LH, step.support.width);
        lift_pair(&step, whole, BAND_HL, BAND_HH, step.support.width);
        interleave(&step, samples, out.weighted + c * area);
        if (out.whole)
            interleave(&twin, samples, out.whole + c * area);
        if (stitcher->weighting.stitching.method == METHOD_REPLICATE && spread != WEIGHTS_ONE)
            replicate(&step, coarse.weighted + c * rect_area(coarse_rect), coarse_rect, samples,
                      out.weighted + c * area);
    }
    free(step.weights);
    free(twin.weights);
    free(coarse.weighted);
    free(coarse.whole);
    return out;
}

static float *invert_tile_by_tile(const Stitcher *stitcher, int32_t level, Rect samples)
{
    const size_t components = (size_t)stitcher->pyramid.components;
    float *out = NEW(float, components *rect_area(samples));
    Rect part = samples;
    for (int32_t y = samples.y; y <= rect_last_y(samples); y += part.height) {
        for (int32_t x = samples.x; x <= rect_last_x(samples); x += part.width) {
            Rect own;
            const Rect tile = weights_tile_at(&stitcher->weighting, level, x, y, &own);
            own = tile_at_level(own, level);
            part = rect_spanning(x, y, clamp_i32(rect_last_x(own), x, rect_last_x(samples)),
                                 clamp_i32(rect_last_y(own), y, rect_last_y(samples)));
            const bool inside = rect_area(rect_overlap(part, own)) == rect_area(part);
            float *planes = invert(stitcher, level, part, inside ? &tile : NULL, true).weighted;
            planes_paste(planes, part, (int32_t)components, out, samples);
            free(planes);
        }
    }
    return out;
}

float *subbands_invert(const Stitcher *stitcher, int32_t level, Rect samples)
{
    return stitcher->weighting.stitching.method == METHOD_TILES && level >= 0
               ? invert_tile_by_tile(stitcher, level, samples)
               : invert(stitcher, level, samples, NULL, true).weighted;
}
