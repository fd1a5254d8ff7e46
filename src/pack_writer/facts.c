#include "pack_writer/facts.h"

enum { PARTS = RANGE_SIDE * RANGE_SIDE };

static void widen(int32_t range[2], int32_t low, int32_t high)
{
    range[0] = min_i32(range[0], low);
    range[1] = max_i32(range[1], high);
}

// A part stays empty, with low above high, if it lies beyond the raster.
static void add_empty_parts(Record *record)
{
    record->parts = memory_new(PARTS, sizeof *record->parts);
    for (int32_t i = 0; i < PARTS; i++) {
        record->parts[i][0] = INT32_MAX;
        record->parts[i][1] = INT32_MIN;
    }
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

void facts_measure_ranges(Record *record, IntPlane plane, bool in_parts)
{
    int32_t all[2];
    measure(plane, (Rect){0, 0, plane.width, plane.height}, all);
    record->facts.low = all[0];
    record->facts.high = all[1];
    if (in_parts)
        add_empty_parts(record);
    for (int32_t i = 0; i < PARTS && in_parts; i++)
        measure(plane,
                (Rect){i % RANGE_SIDE * RANGE_SAMPLES, i / RANGE_SIDE * RANGE_SAMPLES,
                       RANGE_SAMPLES + 1, RANGE_SAMPLES + 1},
                record->parts[i]);
}

void facts_measure_detail(Record *record, IntPlane plane)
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
    record->facts.detail_rms = (float)sqrt(energy / (plane.width * plane.height));
    record->facts.detail_peak = (float)peak;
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

static void inherit(const Spool *spool, const Pyramid *pyramid, BlockId id)
{
    Record *record = spool_record(spool, id);
    const Rect children =
        rect_overlap((Rect){2 * id.x, 2 * id.y, 2, 2}, pyramid_blocks(pyramid, id.level - 1));
    double energy = 0, area = 0;
    int32_t all[2] = {INT32_MAX, INT32_MIN}, votes[CLASS_COUNT] = {0};
    for (int32_t c = 0; c < children.width * children.height; c++) {
        const int32_t right = c % children.width, down = c / children.width;
        const BlockId child_id = {id.level - 1, children.x + right, children.y + down};
        const Record *child = spool_record(spool, child_id);
        const double child_area = (double)rect_area(pyramid_block_samples(pyramid, child_id));
        energy += pow(child->facts.detail_rms, 2) * child_area;
        area += child_area;
        record->facts.detail_peak = max_f32(record->facts.detail_peak, child->facts.detail_peak);
        widen(all, child->facts.low, child->facts.high);
        const uint8_t kind = child->facts.appearance.kind;
        if (kind != CLASS_UNKNOWN && ++votes[kind] > votes[record->facts.appearance.kind])
            record->facts.appearance.kind = kind;
        if (child->parts && !record->parts)
            add_empty_parts(record);
        for (int32_t i = 0; i < PARTS && child->parts; i++)
            widen(record->parts[at((right * RANGE_SIDE + i % RANGE_SIDE) / 2,
                                   (down * RANGE_SIDE + i / RANGE_SIDE) / 2, RANGE_SIDE)],
                  child->parts[i][0], child->parts[i][1]);
    }
    record->facts.low = all[0];
    record->facts.high = all[1];
    record->facts.detail_rms = (float)sqrt(pow(record->facts.detail_rms, 2) + energy / area);
}

static void summarise_ranges(Record *record)
{
    const int32_t all[2] = {record->facts.low, record->facts.high},
                  span = max_i32(all[1] - all[0], 1);
    for (int32_t i = 0; i < PARTS && record->parts; i++) {
        const int32_t *range = record->parts[i][0] <= record->parts[i][1] ? record->parts[i] : all;
        record->facts.ranges[i][0] = (uint8_t)((range[0] - all[0]) * 255 / span);
        record->facts.ranges[i][1] = (uint8_t)divide_up((range[1] - all[0]) * 255, span);
    }
}

void facts_gather(const Spool *spool, const Pyramid *pyramid)
{
    for (int32_t level = 0; level <= pyramid->levels; level++) {
        const Rect blocks = pyramid_blocks(pyramid, level);
        for (int32_t y = 0; y < blocks.height; y++) {
            for (int32_t x = 0; x < blocks.width; x++) {
                if (level > 0)
                    inherit(spool, pyramid, (BlockId){level, x, y});
                summarise_ranges(spool_record(spool, (BlockId){level, x, y}));
            }
        }
    }
}
