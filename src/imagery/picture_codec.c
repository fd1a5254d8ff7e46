#include "imagery/picture_codec.h"

#include <setjmp.h>
#include <spng.h>
#include <stdio.h>
#include <webp/decode.h>

// It needs stdio.h first.
#include <jpeglib.h>

#include <jerror.h>

#include "base/bytes.h"
#include "base/numbers.h"

typedef enum { FORMAT_PNG, FORMAT_JPEG, FORMAT_WEBP, FORMAT_UNKNOWN } Format;

// A progressive JPEG has about ten scans. Thousands take minutes to decode.
enum { MOST_SCANS = 100 };

static bool has_at(const uint8_t *data, size_t size, size_t offset, const char *mark)
{
    return size >= offset + strlen(mark) && memcmp(data + offset, mark, strlen(mark)) == 0;
}

static Format format_of(const uint8_t *data, size_t size)
{
    if (has_at(data, size, 0, "\x89PNG"))
        return FORMAT_PNG;
    if (has_at(data, size, 0, "\xff\xd8\xff"))
        return FORMAT_JPEG;
    return has_at(data, size, 0, "RIFF") && has_at(data, size, 8, "WEBP") ? FORMAT_WEBP
                                                                          : FORMAT_UNKNOWN;
}

static const char *describe_other(const uint8_t *data, size_t size)
{
    size_t start = 0;
    while (start < size && data[start] && strchr(" \t\r\n\xef\xbb\xbf", data[start]))
        start++;
    // A vector tile is protobuf whose first field is a layer, and is often gzipped.
    if (has_at(data, size, 0, "\x1a") || has_at(data, size, 0, "\x1f\x8b"))
        return "is a vector tile, not a picture; only raster tiles (PNG, JPEG or WebP) can be "
               "drawn";
    if (has_at(data, size, start, "<"))
        return "is an HTML or XML page, not a picture";
    if (has_at(data, size, start, "{"))
        return "is JSON, not a picture";
    return has_at(data, size, 4, "ftypavi") ? "is AVIF; only PNG, JPEG and WebP are read"
                                            : "is not a PNG, JPEG or WebP picture";
}

bool picture_is_whole(const uint8_t *data, size_t size)
{
    enum { TAIL = 64 }; // some encoders pad
    const size_t tail = min_size(size, TAIL);
    switch (format_of(data, size)) {
    case FORMAT_PNG:
        return memmem(data + size - tail, tail, "IEND", 4) != NULL;
    case FORMAT_JPEG:
        return memmem(data + size - tail, tail, "\xff\xd9", 2) != NULL;
    case FORMAT_WEBP:
        return bytes_read_le(data + 4, 4) + 8 <= size;
    default:
        return false;
    }
}

// With no `rgba`, these read the header instead.
static bool read_png(const uint8_t *data, size_t size, PictureHeader *header, uint8_t *rgba)
{
    spng_ctx *png = spng_ctx_new(0);
    struct spng_ihdr facts;
    bool ok = png && spng_set_png_buffer(png, data, size) == 0 &&
              spng_set_chunk_limits(png, 1 << 20, 1 << 22) == 0 && spng_get_ihdr(png, &facts) == 0;
    if (ok)
        *header = (PictureHeader){(int32_t)facts.width, (int32_t)facts.height, false};
    if (ok && rgba)
        ok = spng_decode_image(png, rgba, (size_t)facts.width * facts.height * 4, SPNG_FMT_RGBA8,
                               SPNG_DECODE_TRNS) == 0;
    spng_ctx_free(png);
    return ok;
}

typedef struct {
    struct jpeg_error_mgr manager;
    jmp_buf escape;
} JpegErrors;

static void give_up(j_common_ptr jpeg)
{
    longjmp(((JpegErrors *)jpeg->err)->escape, 1);
}

// Some warnings are harmless. These mean that pixels are missing, and would come out grey.
static void heed_warning(j_common_ptr jpeg, int level)
{
    const int code = jpeg->err->msg_code;
    if (level < 0 && (code == JWRN_JPEG_EOF || code == JWRN_HIT_MARKER ||
                      code == JWRN_HUFF_BAD_CODE || code == JWRN_MUST_RESYNC))
        give_up(jpeg);
}

static void count_scans(j_common_ptr jpeg)
{
    if (((j_decompress_ptr)jpeg)->input_scan_number > MOST_SCANS)
        give_up(jpeg);
}

static void run_jpeg(struct jpeg_decompress_struct *jpeg, PictureHeader *header, uint8_t *rgba)
{
    jpeg_read_header(jpeg, TRUE);
    *header = (PictureHeader){(int32_t)jpeg->image_width, (int32_t)jpeg->image_height, true};
    if (!rgba)
        return;
    jpeg->out_color_space = JCS_EXT_RGBA;
    jpeg_start_decompress(jpeg);
    while (jpeg->output_scanline < jpeg->output_height)
        jpeg_read_scanlines(
            jpeg, (JSAMPROW[]){rgba + (size_t)jpeg->output_scanline * jpeg->output_width * 4}, 1);
}

static bool read_jpeg(const uint8_t *data, size_t size, PictureHeader *header, uint8_t *rgba)
{
    struct jpeg_decompress_struct jpeg = {0};
    struct jpeg_progress_mgr progress = {.progress_monitor = count_scans};
    JpegErrors errors;
    jpeg.err = jpeg_std_error(&errors.manager);
    errors.manager.error_exit = give_up;
    errors.manager.emit_message = heed_warning;
    if (setjmp(errors.escape) != 0) {
        jpeg_destroy_decompress(&jpeg);
        return false;
    }
    jpeg_create_decompress(&jpeg);
    jpeg.progress = &progress;
    jpeg_mem_src(&jpeg, data, size);
    run_jpeg(&jpeg, header, rgba);
    jpeg_destroy_decompress(&jpeg);
    return true;
}

static bool read_webp(const uint8_t *data, size_t size, PictureHeader *header, uint8_t *rgba)
{
    enum { LOSSY = 1 };
    WebPBitstreamFeatures facts;
    if (WebPGetFeatures(data, size, &facts) != VP8_STATUS_OK)
        return false;
    *header = (PictureHeader){facts.width, facts.height, facts.format == LOSSY};
    return !rgba ||
           WebPDecodeRGBAInto(data, size, rgba, (size_t)facts.width * (size_t)facts.height * 4,
                              facts.width * 4);
}

static bool read_any(const uint8_t *data, size_t size, PictureHeader *header, uint8_t *rgba,
                     Error *error)
{
    const Format format = format_of(data, size);
    if (format == FORMAT_UNKNOWN)
        return FAIL(error, "%s", describe_other(data, size));
    return (format == FORMAT_PNG    ? read_png
            : format == FORMAT_JPEG ? read_jpeg
                                    : read_webp)(data, size, header, rgba) ||
           FAIL(error, "is %s", picture_is_whole(data, size) ? "damaged" : "cut short");
}

bool picture_read_header(const uint8_t *data, size_t size, PictureHeader *header, Error *error)
{
    return read_any(data, size, header, NULL, error);
}

bool picture_decode(const uint8_t *data, size_t size, const PictureHeader *header, uint8_t *rgba,
                    Error *error)
{
    PictureHeader again = *header;
    return read_any(data, size, &again, rgba, error);
}
