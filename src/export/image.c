#include "export/image.h"

#include <spng.h>

#include "base/files.h"
#include "base/numbers.h"

#ifndef __clang_analyzer__ // it is to judge our code, not stb's
#define STB_IMAGE_WRITE_IMPLEMENTATION
#define STB_IMAGE_WRITE_STATIC
#endif
#include <stb_image_write.h>

bool image_write_png(const char *path, const uint8_t *rgb, int32_t width, int32_t height,
                     bool quickly, Error *error)
{
    struct spng_ihdr header = {
        (uint32_t)width, (uint32_t)height, 8, SPNG_COLOR_TYPE_TRUECOLOR, 0, 0, 0};
    Output output;
    if (!output_open(&output, path, error))
        return false;
    spng_ctx *encoder = spng_ctx_new(SPNG_CTX_ENCODER);
    if (!encoder)
        memory_run_out();
    spng_set_png_file(encoder, output.stream);
    spng_set_ihdr(encoder, &header);
    spng_set_option(encoder, SPNG_IMG_COMPRESSION_LEVEL, quickly ? 1 : 6);
    spng_set_option(encoder, SPNG_FILTER_CHOICE,
                    quickly ? SPNG_FILTER_CHOICE_SUB : SPNG_FILTER_CHOICE_PAETH);
    const int cause = spng_encode_image(encoder, rgb, (size_t)at(0, height, 3 * width),
                                        SPNG_FMT_PNG, SPNG_ENCODE_FINALIZE);
    spng_ctx_free(encoder);
    if (!cause || ferror(output.stream)) // which committing reports
        return output_commit(&output, error);
    output_discard(&output);
    return FAIL(error, "cannot write %s: %s", path, spng_strerror(cause));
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
