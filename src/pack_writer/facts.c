#include "pack_writer/facts.h"

#include <stdlib.h>

enum { PARTS = RANGE_SIDE * RANGE_SIDE };

static void widen(int32_t range[2], int32_t low, int32_t high)
{
    range[0] = min_i32(range[0], low);
    range[1] = max_i32(range[1], high);
}

static void measure(IntPlane plane, Rect part, int32_t out[2])
{
    int32_t range[2] = {INT32_MAX, INT32_MIN};
    part = rect_overlap(part, (Rect){0, 0, plane.width, plane.height});
    for (int32_t y = part.y; y <= rect_last_y(part); y++)
        for (int32_t x = part.x; x <= rect_last_x(part); x++)
            widen(range, plane.samples[at(x, y, plane.stride)],
                  plane.samples[at(x, y, plane.stride)]);
    memcpy(out, range, sizeof range);
}

void facts_measure_ranges(BlockFacts *facts, Ranges *ranges, IntPlane plane)
{
    int32_t all[2];
    measure(plane, (Rect){0, 0, plane.width, plane.height}, all);
    facts->low = all[0];
    facts->high = all[1];
    for (int32_t i = 0; i < PARTS && ranges; i++)
        measure(plane,
                (Rect){i % RANGE_SIDE * RANGE_SAMPLES, i / RANGE_SIDE * RANGE_SAMPLES,
                       RANGE_SAMPLES + 1, RANGE_SAMPLES + 1},
                ranges->parts[i]);
}

void facts_measure_detail(BlockFacts *facts, IntPlane plane)
{
    // The energies of the 5/3 synthesis filters.
    const double low_energy = 1.5, high_energy = 23.0 / 32;
    double energy = 0;
    int32_t peak = 0;
    for (int32_t b = BAND_HL; b <= BAND_HH; b++) {
        const IntPlane band = lifting_band(plane, (Band)b);
        int64_t squares = 0;
        for (int32_t y = 0; y < band.height; y++) {
            for (int32_t x = 0; x < band.width; x++) {
                const int32_t value = band.samples[at(x, y, band.stride)];
                squares += (int64_t)value * value;
                peak = max_i32(peak, abs(value));
            }
        }
        energy += (double)squares * high_energy * (b == BAND_HH ? high_energy : low_energy);
    }
    facts->detail_rms = (float)sqrt(energy / (plane.width * plane.height));
    facts->detail_peak = (float)peak;
}

Appearance facts_measure_appearance(const float *rgb, Rect block)
{
    static const Examples examples = {{
#include "examples.inc"
    }};
    const Features features = features_measure(rgb, block.width, block.height);
    return (Appearance){(uint8_t)classify(&examples, &features),
                        (uint8_t)lrintf(255 * features.sharp_edges),
                        (uint16_t)lrintf(65535 * features.colour_variance)};
}

Summary facts_of_even_block(const BlockFacts *facts)
{
    Summary summary = {.facts = *facts};
    for (int32_t i = 0; i < PARTS; i++) {
        summary.ranges.parts[i][0] = facts->low;
        summary.ranges.parts[i][1] = facts->high;
    }
    return summary;
}

Rect facts_children(const Pyramid *pyramid, BlockId id)
{
    return rect_overlap((Rect){2 * id.x, 2 * id.y, 2, 2}, pyramid_blocks(pyramid, id.level - 1));
}

void facts_inherit(const Pyramid *pyramid, BlockId id, const Summary *children, BlockFacts *facts,
                   Ranges *ranges)
{
    const Rect under = facts_children(pyramid, id);
    double energy = 0, area = 0;
    int32_t all[2] = {INT32_MAX, INT32_MIN}, votes[CLASS_COUNT] = {0};
    for (int32_t i = 0; i < PARTS && ranges; i++)
        memcpy(ranges->parts[i], all, sizeof all);
    for (int32_t c = 0; c < under.width * under.height; c++) {
        const int32_t right = c % under.width, down = c / under.width;
        const BlockFacts *child = &children[c].facts;
        const double child_area = (double)rect_area(pyramid_block_samples(
            pyramid, (BlockId){id.level - 1, under.x + right, under.y + down}));
        energy += pow(child->detail_rms, 2) * child_area;
        area += child_area;
        facts->detail_peak = max_f32(facts->detail_peak, child->detail_peak);
        widen(all, child->low, child->high);
        const uint8_t kind = child->appearance.kind;
        if (kind != CLASS_UNKNOWN && ++votes[kind] > votes[facts->appearance.kind])
            facts->appearance.kind = kind;
        for (int32_t i = 0; i < PARTS && ranges; i++)
            widen(ranges->parts[at((right * RANGE_SIDE + i % RANGE_SIDE) / 2,
                                   (down * RANGE_SIDE + i / RANGE_SIDE) / 2, RANGE_SIDE)],
                  children[c].ranges.parts[i][0], children[c].ranges.parts[i][1]);
    }
    facts->low = all[0];
    facts->high = all[1];
    facts->detail_rms = (float)sqrt(pow(facts->detail_rms, 2) + energy / area);
}

void facts_set_ranges(BlockFacts *facts, const Ranges *ranges)
{
    const int32_t all[2] = {facts->low, facts->high}, span = max_i32(all[1] - all[0], 1);
    for (int32_t i = 0; i < PARTS; i++) {
        const int32_t *range = ranges->parts[i][0] <= ranges->parts[i][1] ? ranges->parts[i] : all;
        facts->ranges[i][0] = (uint8_t)((range[0] - all[0]) * 255 / span);
        facts->ranges[i][1] = (uint8_t)divide_up((range[1] - all[0]) * 255, span);
    }
}
