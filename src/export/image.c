#include "export/image.h"

#include <zlib.h>

#include "base/files.h"
#include "base/numbers.h"

// stb's own deflate is several times slower than zlib's, and packs less tightly.
__attribute__((unused)) static uint8_t *deflate_png(const uint8_t *data, int size, int *packed_size,
                                                    int level)
{
    uLongf room = compressBound((uLong)size);
    uint8_t *packed = NEW(uint8_t, room);
    compress2(packed, &room, data, (uLong)size, level);
    *packed_size = (int)room;
    return packed;
}

#ifndef __clang_analyzer__ // it is to judge our code, not stb's
#define STB_IMAGE_WRITE_IMPLEMENTATION
#define STB_IMAGE_WRITE_STATIC
#endif
#define STBIW_ZLIB_COMPRESS deflate_png
#include <stb_image_write.h>

static void write_bytes(void *stream, void *data, int size)
{
    fwrite(data, 1, (size_t)size, stream);
}

bool image_write_png(const char *path, const uint8_t *rgb, int32_t width, int32_t height,
                     bool quickly, Error *error)
{
    enum { FILTER_SUB = 1, FILTER_PAETH = 4 };
    if (at(0, height, 3 * width + 1) > INT32_MAX / 2)
        return FAIL(error, "a PNG file cannot hold %dx%d pixels", width, height);
    stbi_write_png_compression_level = quickly ? 1 : 6;
    stbi_write_force_png_filter = quickly ? FILTER_SUB : FILTER_PAETH;
    Output output;
    if (!output_open(&output, path, error))
        return false;
    if (stbi_write_png_to_func(write_bytes, output.stream, width, height, 3, rgb, 3 * width))
        return output_commit(&output, error);
    output_discard(&output);
    return FAIL(error, "out of memory writing %s", path);
}

static void append_bytes(void *bytes, void *data, int size)
{
    bytes_append(bytes, data, (size_t)size);
}

void image_append_jpeg(Bytes *out, const uint8_t *rgb, int32_t width, int32_t height)
{
    enum { QUALITY = 92 }; // above 90, colour keeps its full resolution
    stbi_write_jpg_to_func(append_bytes, out, width, height, 3, rgb, QUALITY);
}

bool image_write_pfm(const char *path, const float *values, int32_t width, int32_t height,
                     Error *error)
{
    Output output;
    if (!output_open(&output, path, error))
        return false;
    fprintf(output.stream, "Pf\n%d %d\n-1.0\n", width, height); // little-endian, bottom row first
    Bytes row = {0};
    for (int32_t y = height - 1; y >= 0; y--) {
        row.count = 0;
        for (int32_t x = 0; x < width; x++)
            bytes_append_float_le(&row, values[at(x, y, width)]);
        fwrite(row.items, 1, row.count, output.stream);
    }
    free(row.items);
    return output_commit(&output, error);
}

void image_shrink(uint8_t *rgb, int32_t width, int32_t height, int32_t factor)
{
    const int32_t area = factor * factor;
    for (int32_t y = 0; y < height && factor > 1; y++) {
        for (int32_t i = 0; i < 3 * width; i++) {
            int32_t sum = area / 2;
            for (int32_t s = 0; s < area; s++)
                sum += rgb[3 * at(i / 3 * factor + s % factor, y * factor + s / factor,
                                  width * factor) +
                           i % 3];
            rgb[at(i, y, 3 * width)] = (uint8_t)(sum / area);
        }
    }
}
