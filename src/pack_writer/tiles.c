#include "pack_writer/tiles.h"

#include "base/fill.h"

// JPEG 2000 transforms unsigned samples after taking half their range away.
enum { MID_GREY = 128 };

// Returns how many samples have no data. `scratch` has room for one plane.
static size_t put_mask(Encoder *data, Encoder *mask, Rect tile, const float *plane,
                       int32_t *scratch)
{
    size_t missing = 0;
    for (size_t i = 0; i < rect_area(tile); i++) {
        scratch[i] = isnan(plane[i]) ? STORED_NO_DATA : STORED_DATA;
        missing += scratch[i] == STORED_NO_DATA;
    }
    if (mask)
        encoder_put(mask, 0, tile, scratch);
    Entry *entry = encoder_entry(data, tile);
    if (entry)
        entry->known = (uint32_t)(rect_area(tile) - missing);
    return missing;
}

// The overview carries the shape across tiles; within one, its difference from the data is spread.
static void fill_voids(const HeightTiles *tiles, Rect tile, float *plane)
{
    const size_t area = rect_area(tile);
    float *residual = NEW(float, 2 * area), *estimates = residual + area;
    float low = tiles->usual.low, high = tiles->usual.high;
    for (int32_t i = 0; i < tile.width * tile.height; i++) {
        const int32_t row = i / tile.width;
        estimates[i] = survey_estimate(tiles->survey, tile.x + i % tile.width, tile.y + row);
        residual[i] = plane[i] - estimates[i];
        const float near = isnan(plane[i]) ? estimates[i] : plane[i];
        low = min_f32(low, near);
        high = max_f32(high, near);
    }
    fill_gaps(residual, tile.width, tile.height, 0);
    for (size_t i = 0; i < area; i++)
        if (isnan(plane[i]))
            plane[i] = clamp_f32(residual[i] + estimates[i], low, high);
    free(residual);
}

// A part may meet a neighbour's heights that its code cannot hold. The join then codes all anew.
static int32_t store_within_bits(HeightCode code, float height)
{
    const double limit = (double)(1 << (code.bits - 1));
    return (int32_t)lrint(clamp(((double)height - code.zero) / code.step, -limit, limit - 1));
}

bool tiles_code_heights(void *context, Rect tile, float *planes, Encoder *data, Encoder *mask,
                        Error *error)
{
    HeightTiles *tiles = context;
    int32_t *samples = NEW(int32_t, rect_area(tile));
    const bool has_voids = put_mask(data, mask, tile, planes, samples) > 0,
               ok = !has_voids || tiles->survey->overview;
    if (has_voids && ok)
        fill_voids(tiles, tile, planes);
    for (size_t i = 0; ok && i < rect_area(tile); i++)
        samples[i] = store_within_bits(tiles->code, planes[i]);
    if (ok)
        encoder_put(data, 0, tile, samples);
    else
        tiles->needs_estimates = true;
    free(samples);
    return ok || FAIL(error, "the DEM changed while it was being packed");
}

void tiles_estimate_heights(void *context, int32_t level, Rect samples, int32_t *plane)
{
    const HeightTiles *tiles = context;
    for (int32_t y = samples.y; y <= rect_last_y(samples); y++)
        for (int32_t x = samples.x; x <= rect_last_x(samples); x++)
            plane[rect_index(samples, x, y)] = store_within_bits(
                tiles->code, survey_estimate(tiles->survey, ldexp(x, level), ldexp(y, level)));
}

bool tiles_code_imagery(void *context, Rect tile, float *planes, Encoder *data, Encoder *mask,
                        Error *error)
{
    (void)context, (void)error;
    const size_t area = rect_area(tile);
    int32_t *samples = NEW(int32_t, 3 * area);
    const size_t missing = put_mask(data, mask, tile, planes, samples);
    if (missing) {
        for (size_t i = 0; i < area; i++)
            if (isnan(planes[i]))
                planes[area + i] = planes[2 * area + i] = NAN;
        for (size_t c = 0; c < 3; c++)
            fill_gaps(planes + c * area, tile.width, tile.height, MID_GREY);
    }
    // Where there is no imagery the ground is shaded, and that is not to lose resolution.
    Entry *entry = encoder_entry(data, tile);
    if (entry && missing < area / 8)
        entry->facts.appearance = facts_measure_appearance(planes, tile);
    for (size_t i = 0; i < 3 * area; i++)
        samples[i] = (int32_t)clamp_f32(planes[i] + 0.5f, 0, 255) - MID_GREY;
    kernels_select(true)->forward_colour(samples, samples + area, samples + 2 * area, area);
    for (size_t c = 0; c < 3; c++)
        encoder_put(data, (int32_t)c, tile, samples + c * area);
    free(samples);
    return true;
}
