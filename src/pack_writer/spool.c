#include "pack_writer/spool.h"

#include <errno.h>
#include <stdatomic.h>
#include <unistd.h>

#include "base/files.h"
#include "source/pack/codestream.h"

// A tile-part states its size in 32 bits, and has room for 256 segments of packet sizes.
enum { MOST_PART_PACKETS = 3 << 20, MOST_PARTS = 255 };
#define MOST_PART_BYTES 0xf0000000U

struct Spool {
    char *folder;
    Pyramid pyramid;
    int descriptor;
    atomic_ullong size;
    Record *records; // in the codestream's order
    size_t level_starts[MOST_LEVELS + 1], count;
};

// A run of records from one level.
typedef struct {
    size_t first, end;
    uint64_t bytes;
} Part;

typedef LIST(Part) Parts;

Spool *spool_create(const char *folder, const Pyramid *pyramid, Error *error)
{
    char *path = text_format("%s/spool-XXXXXX", folder);
    const int descriptor = mkstemp(path);
    if (descriptor < 0)
        error_set(error, STATUS_FAILED, "cannot write in %s: %s", folder, strerror(errno));
    else
        unlink(path);
    free(path);
    if (descriptor < 0)
        return NULL;
    Spool *spool = NEW(Spool, 1);
    *spool =
        (Spool){.folder = text_format("%s", folder), .pyramid = *pyramid, .descriptor = descriptor};
    for (int32_t level = pyramid->levels; level >= 0; level--) {
        spool->level_starts[level] = spool->count;
        spool->count += rect_area(pyramid_blocks(pyramid, level));
    }
    spool->records = NEW_ZEROED(Record, spool->count);
    return spool;
}

void spool_destroy(Spool *spool)
{
    if (!spool)
        return;
    close(spool->descriptor);
    for (size_t i = 0; i < spool->count; i++)
        free(spool->records[i].parts);
    free(spool->records);
    free(spool->folder);
    free(spool);
}

Record *spool_record(const Spool *spool, BlockId id)
{
    return spool->records + spool->level_starts[id.level] +
           at(id.x, id.y, pyramid_blocks(&spool->pyramid, id.level).width);
}

bool spool_add(Spool *spool, BlockId id, const Bytes *packets, Error *error)
{
    Record *record = spool_record(spool, id);
    if (packets->count == (size_t)spool->pyramid.components) // nothing but empty packets
        return true;
    record->facts.size = (uint32_t)packets->count;
    record->facts.checksum = bytes_checksum(0, packets->items, packets->count);
    record->spooled_at = atomic_fetch_add(&spool->size, packets->count);
    for (size_t done = 0; done < packets->count;) {
        const ssize_t put = pwrite(spool->descriptor, packets->items + done, packets->count - done,
                                   (off_t)(record->spooled_at + done));
        if (put < 0 && errno != EINTR)
            return FAIL(error, "cannot write in %s: %s", spool->folder, strerror(errno));
        done += put > 0 ? (size_t)put : 0;
    }
    return true;
}

static size_t stored_size(const Spool *spool, const Record *record)
{
    return record->facts.size ? record->facts.size : (size_t)spool->pyramid.components;
}

static Parts plan_parts(const Spool *spool)
{
    Parts parts = {0};
    for (int32_t level = spool->pyramid.levels; level >= 0; level--) {
        const size_t end = level ? spool->level_starts[level - 1] : spool->count;
        for (size_t i = spool->level_starts[level]; i < end;) {
            Part part = {.first = i};
            while (i < end && part.bytes < MOST_PART_BYTES &&
                   (i - part.first) * MOST_COMPONENTS < MOST_PART_PACKETS)
                part.bytes += stored_size(spool, &spool->records[i++]);
            part.end = i;
            LIST_PUSH(parts, part);
        }
    }
    return parts;
}

static void append_part_header(const Spool *spool, const Parts *parts, size_t index, Bytes *out)
{
    const Part *part = &parts->items[index];
    LIST(uint32_t) sizes = {0};
    for (size_t i = part->first; i < part->end; i++)
        for (int32_t c = 0; c < spool->pyramid.components; c++)
            LIST_PUSH(sizes, spool->records[i].packet_sizes[c]);
    codestream_append_tile_part((int32_t)index, (int32_t)parts->count, sizes.items, sizes.count,
                                part->bytes, out);
    free(sizes.items);
}

static void flush(Bytes *pending, FILE *stream, Layer *layer)
{
    fwrite(pending->items, 1, pending->count, stream);
    layer->bytes += pending->count;
    pending->count = 0;
}

static bool write_codestream(Spool *spool, const Codestream *shape, const Bytes *geotiff,
                             Layer *layer, uint32_t *digest, FILE *stream, Error *error)
{
    const Parts parts = plan_parts(spool);
    Bytes pending = {0};
    codestream_append_header(shape, &pending);
    uint64_t total = 2;
    for (size_t p = 0; p < parts.count; p++) {
        append_part_header(spool, &parts, p, &pending);
        total += parts.items[p].bytes;
    }
    total += pending.count;
    pending.count = 0;
    jp2_append_boxes(shape, geotiff, total, &pending);
    codestream_append_header(shape, &pending);

    bool ok =
        parts.count <= MOST_PARTS || FAIL(error, "the layer is too large for one JPEG 2000 file");
    for (size_t p = 0; ok && p < parts.count; p++) {
        append_part_header(spool, &parts, p, &pending);
        for (size_t i = parts.items[p].first; ok && i < parts.items[p].end && !ferror(stream);
             i++) {
            Record *record = &spool->records[i];
            const size_t size = stored_size(spool, record);
            record->facts.offset = layer->bytes + pending.count;
            uint8_t *packets = memset(LIST_RESERVE(pending, size) + pending.count, 0, size);
            ok = file_read_at(spool->descriptor, record->spooled_at, record->facts.size, packets) ||
                 FAIL(error, "cannot read back from %s: %s", spool->folder, strerror(errno));
            *digest = bytes_checksum(*digest, packets, size);
            pending.count += size;
            flush(&pending, stream, layer);
        }
    }
    bytes_append_be(&pending, MARKER_EOC, 2);
    flush(&pending, stream, layer);
    free(pending.items);
    free(parts.items);
    return ok;
}

static bool write_index(const Spool *spool, const Manifest *manifest, LayerId layer, Error *error)
{
    Bytes index = {0};
    for (int32_t level = spool->pyramid.levels; level >= 0; level--) {
        const Rect blocks = pyramid_blocks(&spool->pyramid, level);
        for (int32_t y = 0; y < blocks.height; y += PAGE_SIDE) {
            for (int32_t x = 0; x < blocks.width; x += PAGE_SIDE) {
                const Rect own = index_page_blocks(&spool->pyramid, (BlockId){level, x, y});
                IndexPage page;
                for (int32_t i = 0; i < own.width * own.height; i++) {
                    const BlockId id = {level, x + i % own.width, y + i / own.width};
                    page.facts[index_slot(id)] = spool_record(spool, id)->facts;
                }
                index_page_append(manifest, layer, (BlockId){level, x, y}, &page, &index);
            }
        }
    }
    char *path = text_format("%s/%s", spool->folder, layer_index_file(layer));
    const bool ok = file_write(path, index.items, index.count, error);
    free(path);
    free(index.items);
    return ok;
}

bool spool_write_layer(Spool *spool, Manifest *manifest, LayerId layer, const Bytes *geotiff,
                       Error *error)
{
    Layer *entry = &manifest->info.layers[layer];
    const Codestream shape = {.pyramid = spool->pyramid,
                              .bits = entry->bits,
                              .is_signed = layer == LAYER_HEIGHT,
                              .colour_transform = layer == LAYER_IMAGERY,
                              .exponent = codestream_exponent(entry->bits)};
    *entry = (Layer){.present = true, .pyramid = entry->pyramid, .bits = entry->bits};
    char *path = text_format("%s/%s", spool->folder, layer_file(layer));
    Output output;
    bool ok = output_open(&output, path, error);
    free(path);
    ok = ok &&
         write_codestream(spool, &shape, geotiff, entry, &manifest->digests[layer], output.stream,
                          error) &&
         output_commit(&output, error);
    output_discard(&output);
    return ok && write_index(spool, manifest, layer, error);
}
