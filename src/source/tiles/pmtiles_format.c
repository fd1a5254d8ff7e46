#include "source/tiles/pmtiles_format.h"

#include <brotli/decode.h>
#include <zstd.h>
#define ZLIB_CONST
#include <zlib.h>

#include "base/numbers.h"

enum {
    HEADER_BYTES = 127,
    TYPE_VECTOR = 1,
    TYPE_VECTOR_MLT = 6,
    MOST_ENTRIES = 1 << 20,
    PIECE_BYTES = 64 << 10
};
enum {
    COMPRESSION_UNKNOWN,
    COMPRESSION_NONE,
    COMPRESSION_GZIP,
    COMPRESSION_BROTLI,
    COMPRESSION_ZSTD
};

bool pmtiles_parse_header(const uint8_t *data, size_t size, PmHeader *header,
                          TileMetadata *metadata, Error *error)
{
    if (size >= 3 && memcmp(data, "PM", 2) == 0 && data[2] < 3)
        return FAIL(
            error,
            "it is PMTiles version %d; only version 3 is read, which `pmtiles convert` writes",
            data[2]);
    if (size < 8 || memcmp(data, "PMTiles", 7) != 0)
        return FAIL(error, "it is not a PMTiles archive");
    if (data[7] != 3)
        return FAIL(error, "it is PMTiles version %d; only version 3 is read", data[7]);
    if (size < HEADER_BYTES)
        return FAIL(error, "it is cut short");
    Section *sections[] = {&header->root, &header->metadata, &header->leaves, &header->tiles};
    for (size_t i = 0; i < COUNT_OF(sections); i++) {
        *sections[i] =
            (Section){bytes_read_le(data + 8 + 16 * i, 8), bytes_read_le(data + 16 + 16 * i, 8)};
        if ((sections[i]->offset | sections[i]->size) >> 56)
            return FAIL(error, "its header is damaged");
    }
    header->directory_compression = data[97];
    header->tile_compression = data[98];
    double degrees_of[4];
    for (size_t i = 0; i < 4; i++)
        degrees_of[i] = (int32_t)bytes_read_le(data + 102 + 4 * i, 4) / 1e7;
    *metadata = tile_metadata_default();
    metadata->is_vector = data[99] == TYPE_VECTOR || data[99] == TYPE_VECTOR_MLT;
    metadata->zooms[0] = data[100];
    metadata->zooms[1] = data[101];
    if (degrees_of[0] != degrees_of[2] && degrees_of[1] < degrees_of[3])
        metadata->bounds = (Bounds){degrees_of[0], degrees_of[1], degrees_of[2], degrees_of[3]};
    return (data[100] <= data[101] && data[101] <= MOST_ZOOM) ||
           FAIL(error, "its header is damaged");
}

typedef enum { STREAM_GOES_ON, STREAM_ENDED, STREAM_BROKEN } Progress;

typedef struct {
    const uint8_t *data;
    size_t left;
    z_stream gzip;
    BrotliDecoderState *brotli;
    ZSTD_DStream *zstd;
} Stream;

// Each of these fills as much of a piece as it can, and leaves in `room` what it has not.
static Progress step_gzip(Stream *stream, uint8_t *piece, size_t *room)
{
    stream->gzip.next_out = piece;
    stream->gzip.avail_out = (uInt)*room;
    const int status = inflate(&stream->gzip, Z_NO_FLUSH);
    *room = stream->gzip.avail_out;
    return status == Z_STREAM_END ? STREAM_ENDED : status == Z_OK ? STREAM_GOES_ON : STREAM_BROKEN;
}

static Progress step_brotli(Stream *stream, uint8_t *piece, size_t *room)
{
    const BrotliDecoderResult status = BrotliDecoderDecompressStream(
        stream->brotli, &stream->left, &stream->data, room, &piece, NULL);
    return status == BROTLI_DECODER_RESULT_SUCCESS             ? STREAM_ENDED
           : status == BROTLI_DECODER_RESULT_NEEDS_MORE_OUTPUT ? STREAM_GOES_ON
                                                               : STREAM_BROKEN;
}

static Progress step_zstd(Stream *stream, uint8_t *piece, size_t *room)
{
    ZSTD_inBuffer in = {stream->data, stream->left, 0};
    ZSTD_outBuffer out = {piece, *room, 0};
    const size_t status = ZSTD_decompressStream(stream->zstd, &out, &in);
    stream->data += in.pos;
    stream->left -= in.pos;
    *room -= out.pos;
    return status == 0                                                ? STREAM_ENDED
           : ZSTD_isError(status) || (*room > 0 && stream->left == 0) ? STREAM_BROKEN
                                                                      : STREAM_GOES_ON;
}

bool pmtiles_decompress(uint8_t compression, const uint8_t *data, size_t size, size_t limit,
                        Bytes *out, Error *error)
{
    if (compression > COMPRESSION_ZSTD)
        return FAIL(error, "is compressed in a way that is not known");
    Stream stream = {data, size, {.next_in = data, .avail_in = (uInt)size}, NULL, NULL};
    Progress progress = STREAM_GOES_ON;
    if (compression <= COMPRESSION_NONE) {
        bytes_append(out, data, size);
        progress = STREAM_ENDED;
    } else if (compression == COMPRESSION_GZIP ? inflateInit2(&stream.gzip, MAX_WBITS + 32) != Z_OK
               : compression == COMPRESSION_BROTLI
                   ? !(stream.brotli = BrotliDecoderCreateInstance(NULL, NULL, NULL))
                   : !(stream.zstd = ZSTD_createDStream())) {
        memory_run_out();
    }
    while (progress == STREAM_GOES_ON && out->count <= limit) {
        size_t room = PIECE_BYTES;
        uint8_t *piece = LIST_RESERVE(*out, room) + out->count;
        progress = (stream.brotli ? step_brotli
                    : stream.zstd ? step_zstd
                                  : step_gzip)(&stream, piece, &room);
        out->count += PIECE_BYTES - room;
    }
    if (compression == COMPRESSION_GZIP)
        inflateEnd(&stream.gzip);
    BrotliDecoderDestroyInstance(stream.brotli);
    ZSTD_freeDStream(stream.zstd);
    if (out->count > limit)
        return FAIL(error, "is larger than the limit of %zu bytes", limit);
    return progress == STREAM_ENDED || FAIL(error, "is damaged or cut short");
}

typedef struct {
    const uint8_t *next, *end;
    bool failed;
} Varints;

// Seven bits a byte, low end first. None here has more than 62 bits.
static uint64_t read_varint(Varints *in)
{
    uint64_t value = 0;
    for (int32_t shift = 0; shift < 63 && in->next < in->end; shift += 7) {
        value |= (uint64_t)(*in->next & 0x7f) << shift;
        if (!(*in->next++ & 0x80)) {
            in->failed = in->failed || value >> 62;
            return value;
        }
    }
    in->failed = true;
    return 0;
}

// A count, and then a column each of id steps, runs, sizes and offsets.
PmDirectory *pmtiles_parse_directory(const uint8_t *data, size_t size, Error *error)
{
    Varints in = {data, data + size, false};
    const uint64_t count = read_varint(&in);
    if (in.failed || count > size / 4 || count > MOST_ENTRIES) {
        error_set(error, STATUS_FAILED,
                  "a directory is damaged, or larger than the limit of %d entries", MOST_ENTRIES);
        return NULL;
    }
    PmDirectory *directory = memory_zeroed(1, sizeof *directory + count * sizeof(PmEntry));
    PmEntry *entries = directory->entries;
    directory->count = count;
    for (size_t i = 0; i < count; i++) {
        entries[i].tile_id = (i ? entries[i - 1].tile_id : 0) + read_varint(&in);
        in.failed = in.failed || entries[i].tile_id >> 62;
    }
    for (size_t i = 0; i < 2 * count; i++) {
        const uint64_t value = read_varint(&in);
        *(i < count ? &entries[i].run : &entries[i - count].size) = (uint32_t)value;
        in.failed = in.failed || value > UINT32_MAX;
    }
    for (size_t i = 0; i < count; i++) {
        const uint64_t value = read_varint(&in); // 0 means just after the one before
        entries[i].offset =
            value == 0 && i > 0 ? entries[i - 1].offset + entries[i - 1].size : value - 1;
        in.failed = in.failed || entries[i].offset >> 56;
    }
    if (!in.failed)
        return directory;
    free(directory);
    error_set(error, STATUS_FAILED, "a directory is damaged");
    return NULL;
}

const PmEntry *pmtiles_find(const PmDirectory *directory, uint64_t tile_id)
{
    size_t low = 0, high = directory->count;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (directory->entries[middle].tile_id <= tile_id)
            low = middle + 1;
        else
            high = middle;
    }
    const PmEntry *entry = low ? &directory->entries[low - 1] : NULL;
    return entry && (entry->run == 0 || tile_id - entry->tile_id < entry->run) ? entry : NULL;
}

uint64_t pmtiles_tile_id(TileId id)
{
    uint64_t place = (((uint64_t)1 << 2 * id.zoom) - 1) / 3;
    uint32_t x = (uint32_t)id.x, y = (uint32_t)id.y;
    for (int32_t bit = id.zoom - 1; bit >= 0; bit--) {
        const uint32_t right = x >> bit & 1, lower = y >> bit & 1;
        place += (uint64_t)(3 * right ^ lower) << 2 * bit;
        if (!lower) { // the curve in the upper quarters is turned over
            const uint32_t flip = right ? UINT32_MAX : 0, was_x = x;
            x = y ^ flip;
            y = was_x ^ flip;
        }
    }
    return place;
}
