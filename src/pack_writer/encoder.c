#include "pack_writer/encoder.h"

#include <stdatomic.h>

#include "base/jobs.h"
#include "pack_writer/quantiser.h"
#include "source/pack/block_codec.h"

// A block's coefficients depend on two samples before it and one after.
enum { HALO_BEFORE = 2, HALO_AFTER = 1 };
// A unit's top blocks wait for rows of the next, and for the first rows of the one after.
enum { OPEN_UNITS = 3 };

// A ring of one level's most recent rows.
typedef struct {
    void *samples;
    Rect kept;
    int32_t capacity;
    int32_t coded; // the next row of blocks
} Rows;

struct Encoder {
    EncoderSetup setup;
    const Stage *stage;
    Rect area;
    int32_t next_y; // of the input
    Rows levels[STAGE_LEVELS];
    Unit *units[OPEN_UNITS]; // by band, in a ring
};

typedef struct {
    Encoder *encoder;
    BlockId first;
    atomic_bool failed;
    Error *error;
} BlockRow;

// Eight-bit layers keep their rows as int16_t.
static bool is_narrow(const Encoder *encoder)
{
    return encoder->stage->bits <= 8;
}

static ptrdiff_t row_start(const Rows *rows, int32_t component, int32_t x, int32_t y)
{
    return at(x - rows->kept.x, component * rows->capacity + y % rows->capacity, rows->kept.width);
}

static void store(Encoder *encoder, int32_t level, int32_t component, Rect place,
                  const int32_t *samples, int32_t stride)
{
    const Rows *rows = &encoder->levels[level - encoder->stage->level];
    const Rect part = rect_overlap(place, rows->kept);
    for (int32_t y = part.y; y <= rect_last_y(part) && part.width > 0; y++) {
        const ptrdiff_t start = row_start(rows, component, part.x, y);
        const int32_t *from = samples + at(part.x - place.x, y - place.y, stride);
        if (is_narrow(encoder))
            samples_narrow((int16_t *)rows->samples + start, from, (size_t)part.width);
        else
            memcpy((int32_t *)rows->samples + start, from, (size_t)part.width * sizeof *from);
    }
}

static void load(const Encoder *encoder, int32_t level, int32_t component, Rect place,
                 int32_t *samples)
{
    const Rows *rows = &encoder->levels[level - encoder->stage->level];
    const Rect part = rect_overlap(place, rows->kept);
    if (memcmp(&part, &place, sizeof part) != 0)
        memset(samples, 0, rect_area(place) * sizeof *samples); // too far out to reach the area
    for (int32_t y = part.y; y <= rect_last_y(part) && part.width > 0; y++) {
        const ptrdiff_t start = row_start(rows, component, part.x, y);
        int32_t *to = samples + rect_index(place, part.x, y);
        if (is_narrow(encoder))
            samples_widen(to, (const int16_t *)rows->samples + start, (size_t)part.width);
        else
            memcpy(to, (const int32_t *)rows->samples + start, (size_t)part.width * sizeof *to);
    }
}

// Copies a block's own coefficients out of its transformed surroundings.
static void crop_bands(IntPlane around, int32_t left, int32_t top, IntPlane own)
{
    for (int32_t b = BAND_LL; b <= BAND_HH; b++) {
        const IntPlane from = lifting_band(around, (Band)b), to = lifting_band(own, (Band)b);
        for (int32_t y = 0; y < to.height; y++)
            memcpy(to.samples + at(0, y, to.stride),
                   from.samples + at(left / 2, top / 2 + y, from.stride),
                   (size_t)to.width * sizeof(int32_t));
    }
}

// NULL for a block of the ring, which is transformed only for the sake of the next level.
static Unit *unit_of(const Encoder *encoder, BlockId id)
{
    const Rect own = stage_blocks(encoder->stage, encoder->area, id.level);
    const int32_t band = id.y * (BLOCK_SIZE << (id.level - encoder->stage->level)) / CELL_SIZE;
    return rect_is_empty(rect_overlap(own, (Rect){id.x, id.y, 1, 1}))
               ? NULL
               : encoder->units[band % OPEN_UNITS];
}

static bool is_even(const int32_t *samples, size_t count)
{
    return memcmp(samples, samples + 1, (count - 1) * sizeof *samples) == 0;
}

// Fills `plane` with a block's part of the whole level's transform, and passes its LL up a level.
// Returns false if it has no detail at all, as most blocks of a mask; `plane` is then not set.
static bool transform_block(Encoder *encoder, BlockId id, int32_t component, IntPlane plane)
{
    const Stage *stage = encoder->stage;
    const Rect own = pyramid_block_samples(&stage->pyramid, id);
    const Rect haloed =
        rect_overlap(rect_spanning(own.x - HALO_BEFORE, own.y - HALO_BEFORE,
                                   rect_last_x(own) + HALO_AFTER, rect_last_y(own) + HALO_AFTER),
                     pyramid_level(&stage->pyramid, id.level));
    const int32_t left = own.x - haloed.x, top = own.y - haloed.y;
    const IntPlane around = {NEW(int32_t, rect_area(haloed)), haloed.width, haloed.height,
                             haloed.width};
    Unit *unit = unit_of(encoder, id);
    BlockFacts *facts = unit && component == 0 ? &unit_entry(unit, id)->facts : NULL;
    load(encoder, id.level, component, haloed, around.samples);
    const bool even = is_even(around.samples, rect_area(haloed));
    if (facts && id.level == 0 && even && stage->layer != LAYER_HEIGHT)
        facts->low = facts->high = around.samples[0];
    else if (facts && id.level == 0)
        facts_measure_ranges(facts, unit_ranges(unit, id),
                             (IntPlane){around.samples + at(left, top, around.stride),
                                        around.width - left, around.height - top, around.stride});
    IntPlane low = lifting_band(plane, BAND_LL);
    if (even) {
        low.samples = around.samples;
        low.stride = 0;
    } else {
        lifting_forward(stage->workspace->kernels, around);
        crop_bands(around, left, top, plane);
        if (facts)
            facts_measure_detail(facts, plane);
    }
    if (id.level < stage_top(stage))
        store(encoder, id.level + 1, component, (Rect){own.x / 2, own.y / 2, low.width, low.height},
              low.samples, low.stride);
    else if (unit)
        unit_add_coarse(unit, id, component, low);
    free(around.samples);
    return !even;
}

static bool code_component(Encoder *encoder, BlockId id, int32_t component, IntPlane plane,
                           Bytes *packets, Error *error)
{
    const Stage *stage = encoder->stage;
    const bool root = id.level == stage->pyramid.levels;
    if (root)
        load(encoder, id.level, component, pyramid_block_samples(&stage->pyramid, id),
             plane.samples);
    if ((!root && !transform_block(encoder, id, component, plane)) || !unit_of(encoder, id)) {
        LIST_PUSH(*packets, EMPTY_PACKET);
        return true;
    }
    const int32_t dropped = root ? 0 : quantise(plane, encoder->setup.step, id.level, component);
    return block_encode(stage->workspace->kernels, plane, root, stage->bits, dropped, packets,
                        error);
}

static void code_block(void *context, int32_t index, int32_t worker)
{
    (void)worker;
    BlockRow *row = context;
    Encoder *encoder = row->encoder;
    const BlockId id = {row->first.level, row->first.x + index, row->first.y};
    Unit *unit = unit_of(encoder, id);
    if (!unit && id.level == stage_top(encoder->stage))
        return;
    const Rect own = pyramid_block_samples(&encoder->stage->pyramid, id);
    const IntPlane plane = {NEW(int32_t, rect_area(own)), own.width, own.height, own.width};
    Bytes packets = {0};
    Error error;
    bool ok = true;
    for (int32_t c = 0; ok && c < encoder->stage->pyramid.components; c++) {
        const size_t before = packets.count;
        ok = code_component(encoder, id, c, plane, &packets, &error);
        if (unit)
            unit_entry(unit, id)->packet_sizes[c] = (uint32_t)(packets.count - before);
    }
    if (!(ok && (!unit || unit_add_packets(unit, id, &packets, &error))) &&
        !atomic_exchange(&row->failed, true))
        *row->error = error;
    free(packets.items);
    free(plane.samples);
}

static bool commit_band(Encoder *encoder, int32_t band, Error *error)
{
    if (band < encoder->area.y / CELL_SIZE || band > rect_last_y(encoder->area) / CELL_SIZE)
        return true;
    Unit **unit = &encoder->units[band % OPEN_UNITS];
    const bool ok = unit_commit(*unit, encoder->setup.below, &encoder->setup.absent, error);
    unit_destroy(*unit);
    *unit = NULL;
    return ok;
}

// A level now has its rows up to `end`.
static bool receive_rows(Encoder *encoder, int32_t level, int32_t end, Error *error)
{
    Rows *rows = &encoder->levels[level - encoder->stage->level];
    const int32_t bottom = rows->kept.y + rows->kept.height, left = rows->kept.x / BLOCK_SIZE;
    while (rows->coded * BLOCK_SIZE < bottom &&
           end >= min_i32((rows->coded + 1) * BLOCK_SIZE + HALO_AFTER, bottom)) {
        BlockRow row = {.encoder = encoder, .first = {level, left, rows->coded++}, .error = error};
        parallel_for(encoder->stage->workspace->threads,
                     rect_last_x(rows->kept) / BLOCK_SIZE - left + 1, code_block, &row);
        if (row.failed || !(level < stage_top(encoder->stage)
                                ? receive_rows(encoder, level + 1, rows->coded * BAND_SIZE, error)
                                : commit_band(encoder, row.first.y, error)))
            return false;
    }
    return true;
}

Encoder *encoder_create(const EncoderSetup *setup, Rect area)
{
    const Stage *stage = setup->stage;
    Rect kept =
        rect_overlap(rect_grown(area, BLOCK_SIZE), pyramid_level(&stage->pyramid, stage->level));
    Encoder *encoder = NEW(Encoder, 1);
    *encoder = (Encoder){.setup = *setup, .stage = stage, .area = area, .next_y = kept.y};
    for (int32_t i = 0; i <= stage_top(stage) - stage->level; i++) {
        Rows *rows = &encoder->levels[i];
        *rows = (Rows){.kept = kept,
                       .capacity = min_i32(kept.height,
                                           HALO_BEFORE + BLOCK_SIZE + (i ? BAND_SIZE : BLOCK_SIZE)),
                       .coded = kept.y / BLOCK_SIZE};
        rows->samples = memory_new((size_t)row_start(rows, stage->pyramid.components, kept.x, 0),
                                   is_narrow(encoder) ? 2 : 4);
        kept = rect_spanning(kept.x / 2, kept.y / 2, rect_last_x(kept) / 2, rect_last_y(kept) / 2);
    }
    return encoder;
}

void encoder_destroy(Encoder *encoder)
{
    if (!encoder)
        return;
    for (int32_t i = 0; i < STAGE_LEVELS; i++)
        free(encoder->levels[i].samples);
    for (int32_t i = 0; i < OPEN_UNITS; i++)
        unit_destroy(encoder->units[i]);
    free(encoder);
}

Rect encoder_input(const Encoder *encoder)
{
    return encoder->levels[0].kept;
}

bool encoder_begin_strip(Encoder *encoder, Error *error)
{
    const int32_t y = encoder->next_y;
    const Rect band =
        rect_overlap(encoder->area, (Rect){encoder->area.x, y, encoder->area.width, CELL_SIZE});
    if (y % CELL_SIZE != 0 || rect_is_empty(band))
        return true;
    encoder->units[y / CELL_SIZE % OPEN_UNITS] = unit_create(encoder->stage, band, error);
    return encoder->units[y / CELL_SIZE % OPEN_UNITS] != NULL;
}

void encoder_put(Encoder *encoder, int32_t component, Rect tile, const int32_t *samples)
{
    store(encoder, encoder->stage->level, component, tile, samples, tile.width);
}

Entry *encoder_entry(Encoder *encoder, Rect tile)
{
    const BlockId id = {encoder->stage->level, tile.x / BLOCK_SIZE, tile.y / BLOCK_SIZE};
    Unit *unit = unit_of(encoder, id);
    return unit ? unit_entry(unit, id) : NULL;
}

bool encoder_end_strip(Encoder *encoder, Error *error)
{
    encoder->next_y += BLOCK_SIZE;
    return receive_rows(encoder, encoder->stage->level, encoder->next_y, error);
}
