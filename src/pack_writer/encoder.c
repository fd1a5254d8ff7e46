#include "pack_writer/encoder.h"

#include <stdatomic.h>

#include "base/jobs.h"
#include "pack_writer/facts.h"
#include "pack_writer/quantiser.h"
#include "source/pack/block_codec.h"
#include "wavelet/stitch.h"

// A block's coefficients depend on two samples before it and one after.
enum { HALO_BEFORE = 2, HALO_AFTER = 1 };

// A ring of one level's most recent rows.
typedef struct {
    void *samples;
    Rect occupied; // what is kept; the level is background elsewhere
    int32_t height, capacity;
    int32_t received, coded; // rows so far, and rows of blocks so far
} Rows;

struct Encoder {
    EncoderSetup setup;
    LayerId layer;
    Pyramid pyramid;
    int32_t bits;
    Spool *spool;
    Rows levels[MOST_LEVELS + 1];
};

typedef struct {
    Encoder *encoder;
    int32_t level;
    atomic_bool failed;
    Error *error;
} BlockRow;

// Eight-bit layers keep their rows as int16_t.
static bool is_narrow(const Encoder *encoder)
{
    return encoder->bits <= 8;
}

static ptrdiff_t row_start(const Rows *rows, int32_t component, int32_t x, int32_t y)
{
    return at(x - rows->occupied.x, component * rows->capacity + y % rows->capacity,
              rows->occupied.width);
}

static void store(Encoder *encoder, int32_t level, int32_t component, Rect place,
                  const int32_t *samples, int32_t stride)
{
    const Rows *rows = &encoder->levels[level];
    const Rect kept = rect_overlap(place, rows->occupied);
    for (int32_t y = kept.y; y <= rect_last_y(kept) && kept.width > 0; y++) {
        const ptrdiff_t start = row_start(rows, component, kept.x, y);
        const int32_t *from = samples + at(kept.x - place.x, y - place.y, stride);
        if (is_narrow(encoder))
            for (int32_t x = 0; x < kept.width; x++)
                ((int16_t *)rows->samples)[start + x] = (int16_t)from[x];
        else
            memcpy((int32_t *)rows->samples + start, from, (size_t)kept.width * sizeof *from);
    }
}

static void load(const Encoder *encoder, int32_t level, int32_t component, Rect place,
                 int32_t *samples)
{
    const Rows *rows = &encoder->levels[level];
    const Rect kept = rect_overlap(place, rows->occupied);
    if (memcmp(&kept, &place, sizeof kept) != 0)
        for (size_t i = 0; i < rect_area(place); i++)
            samples[i] = encoder->setup.background;
    for (int32_t y = kept.y; y <= rect_last_y(kept) && kept.width > 0; y++) {
        const ptrdiff_t start = row_start(rows, component, kept.x, y);
        int32_t *to = samples + rect_index(place, kept.x, y);
        if (is_narrow(encoder))
            for (int32_t x = 0; x < kept.width; x++)
                to[x] = ((const int16_t *)rows->samples)[start + x];
        else
            memcpy(to, (const int32_t *)rows->samples + start, (size_t)kept.width * sizeof *to);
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

// Fills `plane` with a block's part of the whole level's transform, and passes its LL up a level.
static void transform_block(Encoder *encoder, BlockId id, int32_t component, IntPlane plane)
{
    const Rect own = pyramid_block_samples(&encoder->pyramid, id);
    const Rect haloed =
        rect_overlap(rect_spanning(own.x - HALO_BEFORE, own.y - HALO_BEFORE,
                                   rect_last_x(own) + HALO_AFTER, rect_last_y(own) + HALO_AFTER),
                     pyramid_level(&encoder->pyramid, id.level));
    const int32_t left = own.x - haloed.x, top = own.y - haloed.y;
    const IntPlane around = {NEW(int32_t, rect_area(haloed)), haloed.width, haloed.height,
                             haloed.width};
    Record *record = spool_record(encoder->spool, id);
    load(encoder, id.level, component, haloed, around.samples);
    if (component == 0 && id.level == 0)
        facts_measure_ranges(record,
                             (IntPlane){around.samples + at(left, top, around.stride),
                                        around.width - left, around.height - top, around.stride},
                             encoder->layer == LAYER_HEIGHT);
    lifting_forward(encoder->setup.kernels, around);
    crop_bands(around, left, top, plane);
    free(around.samples);
    if (component == 0)
        facts_measure_detail(record, plane);
    const IntPlane low = lifting_band(plane, BAND_LL);
    store(encoder, id.level + 1, component, (Rect){own.x / 2, own.y / 2, low.width, low.height},
          low.samples, low.stride);
}

static void code_block(void *context, int32_t column, int32_t worker)
{
    (void)worker;
    BlockRow *row = context;
    Encoder *encoder = row->encoder;
    const BlockId id = {row->level, column, encoder->levels[row->level].coded};
    const Rect own = pyramid_block_samples(&encoder->pyramid, id);
    const bool root = id.level == encoder->pyramid.levels;
    if (!root && rect_is_empty(rect_overlap(rect_grown(own, 2 * HALO_BEFORE + 2),
                                            encoder->levels[id.level].occupied))) {
        *spool_record(encoder->spool, id) =
            (Record){.facts = {.low = encoder->setup.background, .high = encoder->setup.background},
                     .packet_sizes = {1, 1, 1}};
        return;
    }
    const IntPlane plane = {NEW(int32_t, rect_area(own)), own.width, own.height, own.width};
    Bytes packets = {0};
    Error error;
    bool ok = true;
    for (int32_t c = 0; ok && c < encoder->pyramid.components; c++) {
        if (root)
            load(encoder, id.level, c, own, plane.samples);
        else
            transform_block(encoder, id, c, plane);
        const int32_t dropped = root ? 0 : quantise(plane, encoder->setup.step, id.level, c);
        const size_t before = packets.count;
        ok = block_encode(encoder->setup.kernels, plane, root, encoder->bits, dropped, &packets,
                          &error);
        spool_record(encoder->spool, id)->packet_sizes[c] = (uint32_t)(packets.count - before);
    }
    if (!(ok && spool_add(encoder->spool, id, &packets, &error)) &&
        !atomic_exchange(&row->failed, true))
        *row->error = error;
    free(packets.items);
    free(plane.samples);
}

static bool receive_rows(Encoder *encoder, int32_t level, int32_t count, Error *error)
{
    Rows *rows = &encoder->levels[level];
    const Rect blocks = pyramid_blocks(&encoder->pyramid, level);
    rows->received = min_i32(rows->received + count, rows->height);
    while (rows->coded < blocks.height &&
           rows->received >= min_i32((rows->coded + 1) * BLOCK_SIZE + HALO_AFTER, rows->height)) {
        BlockRow row = {.encoder = encoder, .level = level, .error = error};
        parallel_for(encoder->setup.threads, blocks.width, code_block, &row);
        rows->coded++;
        if (row.failed || (level < encoder->pyramid.levels &&
                           !receive_rows(encoder, level + 1, BAND_SIZE, error)))
            return false;
    }
    return true;
}

Encoder *encoder_create(const EncoderSetup *setup, const Manifest *manifest, LayerId layer,
                        Error *error)
{
    const Layer *entry = &manifest->info.layers[layer];
    Spool *spool = spool_create(setup->folder, &entry->pyramid, error);
    if (!spool)
        return NULL;
    Encoder *encoder = NEW(Encoder, 1);
    *encoder = (Encoder){.setup = *setup,
                         .layer = layer,
                         .pyramid = entry->pyramid,
                         .bits = entry->bits,
                         .spool = spool};
    Rect occupied = setup->occupied;
    for (int32_t level = 0; level <= entry->pyramid.levels; level++) {
        const Rect all = pyramid_level(&entry->pyramid, level);
        Rows *rows = &encoder->levels[level];
        *rows = (Rows){.occupied = rect_overlap(occupied, all),
                       .height = all.height,
                       .capacity = min_i32(all.height, HALO_BEFORE + BLOCK_SIZE +
                                                           (level ? BAND_SIZE : BLOCK_SIZE))};
        rows->samples =
            memory_new((size_t)row_start(rows, entry->pyramid.components, rows->occupied.x, 0),
                       is_narrow(encoder) ? 2 : 4);
        occupied = stitch_support(occupied);
    }
    return encoder;
}

void encoder_destroy(Encoder *encoder)
{
    if (!encoder)
        return;
    for (int32_t level = 0; level <= encoder->pyramid.levels; level++)
        free(encoder->levels[level].samples);
    spool_destroy(encoder->spool);
    free(encoder);
}

void encoder_put(Encoder *encoder, int32_t component, Rect tile, const int32_t *samples)
{
    store(encoder, 0, component, tile, samples, tile.width);
}

void encoder_describe(Encoder *encoder, Rect tile, Appearance appearance)
{
    spool_record(encoder->spool, (BlockId){0, tile.x / BLOCK_SIZE, tile.y / BLOCK_SIZE})
        ->facts.appearance = appearance;
}

bool encoder_end_strip(Encoder *encoder, Error *error)
{
    return receive_rows(encoder, 0, BLOCK_SIZE, error);
}

bool encoder_finish(Encoder *encoder, Manifest *manifest, const Bytes *geotiff, Error *error)
{
    facts_gather(encoder->spool, &encoder->pyramid);
    return spool_write_layer(encoder->spool, manifest, encoder->layer, geotiff, error);
}
