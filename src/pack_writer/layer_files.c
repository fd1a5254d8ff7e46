#include "pack_writer/layer_files.h"

#include "base/files.h"
#include "pack_writer/block_rows.h"
#include "source/pack/codestream.h"
#include "source/pack/index.h"

// A tile-part states its size in 32 bits, and has room for 256 segments of packet sizes.
enum { MOST_PART_PACKETS = 3 << 20, MOST_TILE_PARTS = 255 };
#define MOST_PART_BYTES 0xf0000000U

// A run of blocks from one level.
typedef struct {
    int32_t level;
    size_t blocks;
    uint64_t bytes;
    Bytes header;
} TilePart;

// The blocks are gone through three times, since a country's do not fit in memory: to plan the
// tile-parts, to copy the packets, and to write the index, which is sealed with the packets'
// digest.
typedef struct {
    Manifest *manifest;
    LayerId layer;
    int32_t components;
    LIST(TilePart) parts; // none in a sparse pack
    LIST(uint32_t) sizes; // of the packets of the part being planned
    Bytes preamble;       // all before the first tile-part
    size_t part, in_part; // how far a pass has come
    uint64_t offset;
    FILE *stream;
    PacketReader reader;
    Bytes buffer;
    IndexDirectory directory;
    uint64_t index_offset;
} Writer;

// A JPEG 2000 file has a byte for each empty packet.
static size_t stored_size(const Writer *writer, const CodedBlock *block)
{
    const size_t size = block->entry.facts.size;
    return size || writer->manifest->is_sparse ? size : (size_t)writer->components;
}

// The number of tile-parts is not known yet, and is filled in later.
static void close_part(Writer *writer)
{
    if (!writer->parts.items)
        return;
    TilePart *part = &writer->parts.items[writer->parts.count - 1];
    codestream_append_tile_part((int32_t)writer->parts.count - 1, 0, writer->sizes.items,
                                writer->sizes.count, part->bytes, &part->header);
    writer->sizes.count = 0;
}

static bool plan_rows(void *context, CodedBlock *blocks, size_t count, Error *error)
{
    Writer *writer = context;
    for (const CodedBlock *block = blocks; block < blocks + count; block++) {
        const TilePart *last =
            writer->parts.count ? &writer->parts.items[writer->parts.count - 1] : NULL;
        if (!last || last->level != block->id.level || last->bytes >= MOST_PART_BYTES ||
            last->blocks * MOST_COMPONENTS >= MOST_PART_PACKETS) {
            close_part(writer);
            LIST_PUSH(writer->parts, (TilePart){.level = block->id.level});
        }
        TilePart *part = &writer->parts.items[writer->parts.count - 1];
        part->blocks++;
        part->bytes += stored_size(writer, block);
        for (int32_t c = 0; c < writer->components; c++)
            LIST_PUSH(writer->sizes, block->entry.packet_sizes[c]);
    }
    return writer->parts.count <= MOST_TILE_PARTS ||
           FAIL(error, "the layer is too large for one JPEG 2000 file");
}

static void finish_plan(Writer *writer, const Bytes *geotiff)
{
    const Layer *entry = &writer->manifest->info.layers[writer->layer];
    const Codestream shape = {.pyramid = entry->pyramid,
                              .bits = entry->bits,
                              .is_signed = writer->layer == LAYER_HEIGHT,
                              .colour_transform = writer->layer == LAYER_IMAGERY,
                              .exponent = codestream_exponent(entry->bits)};
    close_part(writer);
    Bytes header = {0};
    codestream_append_header(&shape, &header);
    uint64_t total = header.count + MARKER_BYTES;
    for (TilePart *part = writer->parts.items; part < writer->parts.items + writer->parts.count;
         part++) {
        codestream_set_tile_part_count(&part->header, (int32_t)writer->parts.count);
        total += part->header.count + part->bytes;
    }
    jp2_append_boxes(&shape, geotiff, total, &writer->preamble);
    bytes_append(&writer->preamble, header.items, header.count);
    free(header.items);
}

static void start_pass(Writer *writer)
{
    writer->part = writer->in_part = 0;
    writer->offset = writer->preamble.count;
}

// Moves on to the next block. Returns the header that comes before it, or NULL.
static const Bytes *step_to_block(Writer *writer)
{
    if (writer->manifest->is_sparse)
        return NULL;
    if (writer->in_part == writer->parts.items[writer->part].blocks) {
        writer->part++;
        writer->in_part = 0;
    }
    const Bytes *header = writer->in_part++ == 0 ? &writer->parts.items[writer->part].header : NULL;
    writer->offset += header ? header->count : 0;
    return header;
}

static int in_page_order(const void *left, const void *right)
{
    return ((const CodedBlock *)left)->id.x / PAGE_SIDE -
           ((const CodedBlock *)right)->id.x / PAGE_SIDE;
}

static bool copy_rows(void *context, CodedBlock *blocks, size_t count, Error *error)
{
    Writer *writer = context;
    uint32_t *digest = &writer->manifest->digests[writer->layer];
    for (const CodedBlock *block = blocks; block < blocks + count && !ferror(writer->stream);
         block++) {
        const Bytes *header = step_to_block(writer);
        if (header)
            fwrite(header->items, 1, header->count, writer->stream);
        const size_t size = stored_size(writer, block);
        uint8_t *packets = LIST_RESERVE(writer->buffer, size + MOST_COMPONENTS);
        memset(packets, 0, MOST_COMPONENTS);
        if (block->entry.facts.size && !packet_reader_read(&writer->reader, block, packets, error))
            return false;
        *digest = bytes_checksum(*digest, packets, size);
        fwrite(packets, 1, size, writer->stream);
        writer->offset += size;
    }
    if (writer->manifest->is_sparse) {
        qsort(blocks, count, sizeof *blocks, in_page_order);
        for (size_t i = 0; i < count; i++)
            index_directory_add(&writer->directory, index_page_of(blocks[i].id));
    }
    return true;
}

static bool index_rows(void *context, CodedBlock *blocks, size_t count, Error *error)
{
    (void)error;
    Writer *writer = context;
    for (CodedBlock *block = blocks; block < blocks + count; block++) {
        step_to_block(writer);
        block->entry.facts.offset = writer->offset;
        writer->offset += stored_size(writer, block);
    }
    qsort(blocks, count, sizeof *blocks, in_page_order);
    for (size_t i = 0; i < count;) {
        const BlockId id = index_page_of(blocks[i].id);
        IndexPage page;
        index_page_of_absent(writer->manifest, writer->layer, &page);
        for (; i < count && blocks[i].id.x < id.x + PAGE_SIDE; i++)
            page.facts[index_slot(blocks[i].id)] = blocks[i].entry.facts;
        writer->buffer.count = 0;
        index_page_append(writer->manifest, writer->layer, id, writer->index_offset, &page,
                          &writer->buffer);
        writer->index_offset +=
            fwrite(writer->buffer.items, 1, writer->buffer.count, writer->stream);
    }
    return true;
}

// Writes `before`, what the pass writes, and `after`.
static bool write_file(Writer *writer, const Stage *stages, char *path, const Bytes *before,
                       RowUser *pass, const Bytes *after, Error *error)
{
    const BlockFacts absent = index_absent_facts(writer->manifest, writer->layer);
    Output output;
    bool ok = output_open(&output, path, error);
    free(path);
    writer->stream = output.stream;
    start_pass(writer);
    if (ok && before->count)
        fwrite(before->items, 1, before->count, output.stream);
    ok = ok && block_rows_visit(stages, writer->manifest->is_sparse ? NULL : &absent, pass, writer,
                                error);
    if (ok && after->count)
        fwrite(after->items, 1, after->count, output.stream);
    ok = ok && output_commit(&output, error);
    output_discard(&output);
    return ok;
}

static void free_writer(Writer *writer)
{
    for (size_t i = 0; i < writer->parts.count; i++)
        free(writer->parts.items[i].header.items);
    free(writer->parts.items);
    free(writer->sizes.items);
    free(writer->preamble.items);
    free(writer->buffer.items);
    free(writer->directory.items);
    packet_reader_close(&writer->reader);
}

bool layer_files_write(const char *folder, const Stage *stages, const Bytes *geotiff,
                       Manifest *manifest, Error *error)
{
    const LayerId layer = stages->layer;
    Writer writer = {
        .manifest = manifest, .layer = layer, .components = stages->pyramid.components};
    const BlockFacts absent = index_absent_facts(manifest, layer);
    Bytes ending = {0}, directory = {0};
    bool ok = manifest->is_sparse || block_rows_visit(stages, &absent, plan_rows, &writer, error);
    if (manifest->is_sparse) {
        bytes_append(&writer.preamble, PACKETS_SIGNATURE, strlen(PACKETS_SIGNATURE));
    } else if (ok) {
        finish_plan(&writer, geotiff);
        bytes_append_be(&ending, MARKER_EOC, MARKER_BYTES);
    }
    ok = ok && write_file(&writer, stages,
                          text_format("%s/%s", folder, manifest_data_file(manifest, layer)),
                          &writer.preamble, copy_rows, &ending, error);
    manifest->info.layers[layer].present = true;
    manifest->info.layers[layer].bytes = writer.offset + ending.count;
    if (manifest->is_sparse)
        index_directory_append(manifest, layer, &writer.directory, &directory);
    writer.index_offset = directory.count;
    ok = ok && write_file(&writer, stages, text_format("%s/%s", folder, layer_index_file(layer)),
                          &directory, index_rows, &(Bytes){0}, error);
    manifest->indexes[layer] = (IndexExtent){writer.directory.count, writer.index_offset};
    free(ending.items);
    free(directory.items);
    free_writer(&writer);
    return ok;
}
