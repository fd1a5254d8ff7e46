#include "import/jpeg_check.h"

#include <cpl_vsi.h>
#include <setjmp.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include <jerror.h>
#include <jpeglib.h>

#include "base/console.h"
#include "import/remote.h"
#include "net/url.h"

typedef struct {
    struct jpeg_error_mgr errors; // first, so that libjpeg's pointer to it leads here
    struct jpeg_decompress_struct codec;
    const uint8_t *data;
    size_t size;
    int unexplained; // bytes at the end
    jmp_buf escape;
} Check;

static void give_up(j_common_ptr codec)
{
    longjmp(((Check *)codec->err)->escape, 1);
}

// Bytes left over after a scan are padding if they are all alike. Otherwise damage may have put the
// decoder out of step, so that it finished early.
static bool skipped_padding(const Check *check)
{
    const size_t count = (size_t)check->errors.msg_parm.i[0];
    const uintptr_t read = (uintptr_t)check->codec.src->next_input_byte - (uintptr_t)check->data;
    if (check->codec.input_scan_number == 0)
        return true;
    if (read > check->size || read < count)
        return false;
    // libjpeg moves its pointer after each skipped byte, and past the marker only later.
    const uint8_t *skipped = check->data + read - count;
    bool alike = *skipped == 0 || *skipped == ' ';
    for (size_t i = 1; alike && i < count; i++)
        alike = skipped[i] == *skipped;
    return alike;
}

static void judge_message(j_common_ptr codec, int level)
{
    Check *check = (Check *)codec->err;
    const int code = check->errors.msg_code;
    // A missing end marker loses nothing. If a scan is cut short as well, that has its own warning,
    // but a progressive file may lack whole scans.
    const bool harmless = level >= 0 || code == JWRN_JFIF_MAJOR || code == JWRN_ADOBE_XFORM ||
                          code == JWRN_NOT_SEQUENTIAL ||
                          (code == JWRN_JPEG_EOF && !check->codec.progressive_mode) ||
                          (code == JWRN_EXTRANEOUS_DATA && skipped_padding(check));
    // Some cameras leave rubbish before the last marker, so that proves nothing.
    if (!harmless && code == JWRN_EXTRANEOUS_DATA && check->errors.msg_parm.i[1] == JPEG_EOI)
        check->unexplained = check->errors.msg_parm.i[0];
    else if (!harmless)
        give_up(codec);
}

static bool decodes_whole(Check *check)
{
    struct jpeg_decompress_struct *codec = &check->codec;
    if (setjmp(check->escape))
        return false;
    jpeg_create_decompress(codec);
    jpeg_mem_src(codec, check->data, check->size);
    jpeg_read_header(codec, TRUE);
    codec->scale_denom = 8; // every bit is still read
    jpeg_start_decompress(codec);
    JSAMPARRAY row =
        codec->mem->alloc_sarray((j_common_ptr)codec, JPOOL_IMAGE,
                                 codec->output_width * (JDIMENSION)codec->output_components, 1);
    while (codec->output_scanline < codec->output_height)
        jpeg_read_scanlines(codec, row, 1);
    jpeg_finish_decompress(codec);
    return true;
}

static bool is_jpeg(const char *path)
{
    VSILFILE *file = VSIFOpenL(path, "rb");
    uint8_t start[3] = {0};
    if (file) {
        VSIFReadL(start, 1, sizeof start, file);
        VSIFCloseL(file);
    }
    return memcmp(start, "\xff\xd8\xff", sizeof start) == 0;
}

bool jpeg_check(const char *path, Error *error)
{
    GByte *data = NULL;
    vsi_l_offset size = 0;
    if (!is_jpeg(path))
        return true;
    if (!VSIIngestFile(NULL, path, &data, &size, -1))
        return FAIL(error, "cannot read %s", path);
    char *name =
        remote_url_in(path) ? url_for_messages(remote_url_in(path)) : text_format("%s", path);
    Check check = {.data = data, .size = size};
    check.codec.err = jpeg_std_error(&check.errors);
    check.errors.error_exit = give_up;
    check.errors.emit_message = judge_message;
    const bool ok = decodes_whole(&check);
    if (!ok) {
        char cause[JMSG_LENGTH_MAX];
        check.errors.format_message((j_common_ptr)&check.codec, cause);
        error_set(error, STATUS_FAILED, "cannot read %s; is it damaged or cut short? %s", name,
                  cause);
    }
    if (ok && check.unexplained)
        notice(
            "%s has %d bytes left over after its picture; if that looks wrong, the file is damaged",
            name, check.unexplained);
    jpeg_destroy_decompress(&check.codec);
    VSIFree(data);
    free(name);
    return ok;
}
