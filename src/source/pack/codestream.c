#include "source/pack/codestream.h"

enum {
    MARKER_SOC = 0xff4f,
    MARKER_SIZ = 0xff51,
    MARKER_COD = 0xff52,
    MARKER_PLT = 0xff58,
    MARKER_QCD = 0xff5c
};
enum { GUARD_BITS = 2, MOST_SEGMENT_BYTES = 65000 };

static void put(Bytes *out, int32_t value, int32_t size)
{
    bytes_append_be(out, (uint32_t)value, size);
}

static void begin_segment(Bytes *out, int32_t marker, int32_t content_bytes)
{
    put(out, marker, 2);
    put(out, content_bytes + 2, 2);
}

static int32_t depth_byte(const Codestream *shape)
{
    return (shape->bits - 1) | (shape->is_signed ? 0x80 : 0);
}

int32_t codestream_exponent(int32_t bits)
{
    return bits + 2;
}

void codestream_append_header(const Codestream *shape, Bytes *out)
{
    const Pyramid *pyramid = &shape->pyramid;
    put(out, MARKER_SOC, 2);

    begin_segment(out, MARKER_SIZ, 36 + 3 * pyramid->components);
    put(out, 0, 2);
    for (int32_t image_then_tile = 0; image_then_tile < 2; image_then_tile++) {
        put(out, pyramid->width, 4);
        put(out, pyramid->height, 4);
        put(out, 0, 8); // origin
    }
    put(out, pyramid->components, 2);
    for (int32_t c = 0; c < pyramid->components; c++) {
        put(out, depth_byte(shape), 1);
        put(out, 0x0101, 2); // no subsampling
    }

    begin_segment(out, MARKER_COD, 11 + pyramid->levels);
    put(out, 1, 1); // precinct sizes follow
    put(out, 2, 1); // RPCL
    put(out, 1, 2); // layers
    put(out, shape->colour_transform, 1);
    put(out, pyramid->levels, 1);
    put(out, 0x0404, 2); // code-blocks of 2^(4 + 2) each way
    put(out, 0, 1);      // in the plain style
    put(out, 1, 1);      // 5/3
    for (int32_t resolution = 0; resolution <= pyramid->levels; resolution++)
        put(out, 0x88, 1); // precincts of 2^8 each way

    begin_segment(out, MARKER_QCD, 2 + 3 * pyramid->levels);
    put(out, GUARD_BITS << 5, 1);
    put(out, shape->exponent << 3, 1);
    for (int32_t band = 0; band < 3 * pyramid->levels; band++)
        put(out, (shape->exponent + (band % 3 == 2 ? 2 : 1)) << 3, 1);
}

// Seven bits a byte, high end first; the top bit says that more follow.
static void append_packet_size(Bytes *out, uint32_t size)
{
    int32_t shift = 28;
    while (shift > 0 && size >> shift == 0)
        shift -= 7;
    for (; shift >= 0; shift -= 7)
        put(out, (int32_t)(size >> shift & 0x7f) | (shift ? 0x80 : 0), 1);
}

void codestream_append_tile_part(int32_t part, int32_t parts, const uint32_t *packet_sizes,
                                 size_t count, uint64_t packet_bytes, Bytes *out)
{
    Bytes segments = {0}, sizes = {0};
    int32_t segment = 0;
    for (size_t i = 0; i < count; i++) {
        append_packet_size(&sizes, packet_sizes[i]);
        if (sizes.count < MOST_SEGMENT_BYTES && i + 1 < count)
            continue;
        begin_segment(&segments, MARKER_PLT, 1 + (int32_t)sizes.count);
        put(&segments, segment++, 1);
        bytes_append(&segments, sizes.items, sizes.count);
        sizes.count = 0;
    }
    begin_segment(out, MARKER_SOT, 8);
    put(out, 0, 2); // the one tile
    bytes_append_be(out, 14 + segments.count + packet_bytes, 4);
    put(out, part, 1);
    put(out, parts, 1);
    bytes_append(out, segments.items, segments.count);
    put(out, MARKER_SOD, 2);
    free(segments.items);
    free(sizes.items);
}

void codestream_set_tile_part_count(Bytes *header, int32_t parts)
{
    enum { TNSOT_OFFSET = 11 };
    header->items[TNSOT_OFFSET] = (uint8_t)parts;
}

static void begin_box(Bytes *out, const char type[4], uint64_t content_bytes)
{
    const bool is_long = content_bytes > UINT32_MAX - 8;
    bytes_append_be(out, is_long ? 1 : 8 + content_bytes, 4);
    bytes_append(out, type, 4);
    if (is_long)
        bytes_append_be(out, 16 + content_bytes, 8);
}

void jp2_append_boxes(const Codestream *shape, const Bytes *geotiff, uint64_t codestream_bytes,
                      Bytes *out)
{
    static const uint8_t geojp2[16] = {0xb1, 0x4b, 0xf8, 0xbd, 0x08, 0x3d, 0x4b, 0x43,
                                       0xa5, 0xae, 0x8c, 0xd7, 0xd5, 0xa6, 0xce, 0x03};
    enum { SRGB = 16, GREY = 17 };
    begin_box(out, "jP  ", 4);
    put(out, 0x0d0a870a, 4);
    begin_box(out, "ftyp", 12);
    bytes_append(out, "jp2 \0\0\0\0jp2 ", 12);
    begin_box(out, "jp2h", 22 + 15);
    begin_box(out, "ihdr", 14);
    put(out, shape->pyramid.height, 4);
    put(out, shape->pyramid.width, 4);
    put(out, shape->pyramid.components, 2);
    put(out, depth_byte(shape), 1);
    put(out, 0x070000, 3); // JPEG 2000, colour space known, no rights box
    begin_box(out, "colr", 7);
    put(out, 0x010000, 3); // a numbered colour space
    put(out, shape->pyramid.components == 3 ? SRGB : GREY, 4);
    if (geotiff->count) {
        begin_box(out, "uuid", sizeof geojp2 + geotiff->count);
        bytes_append(out, geojp2, sizeof geojp2);
        bytes_append(out, geotiff->items, geotiff->count);
    }
    begin_box(out, "jp2c", codestream_bytes);
}
