#include "export/video.h"

#include <errno.h>
#include <unistd.h>

#include "base/numbers.h"
#include "export/ffmpeg.h"

// Players take untagged video for one standard of colour or another by its size.
#define TAGS "-colorspace bt709 -color_primaries bt709 -color_trc bt709 -color_range tv"
#define MP4_FILE "-movflags +faststart -f mp4 " FFMPEG_OUTPUT

struct Video {
    char *path;
    VideoFormat format;
    bool part;
    int file;
    Ffmpeg ffmpeg;
};

static const struct {
    const char *extension, *encoder, *options, *file;
} types[] = {
    [VIDEO_MP4] = {".mp4", "libx264",
                   "-preset superfast -mbtree 1 -rc-lookahead 10 -crf 21 -profile:v high " TAGS,
                   MP4_FILE},
    [VIDEO_WEBM] = {".webm", "libvpx-vp9",
                    "-deadline realtime -cpu-used 7 -row-mt 1 -crf 30 -b:v 0 " TAGS,
                    "-f webm " FFMPEG_OUTPUT},
    // A GIF's palette is chosen from all the frames, so they are first kept without loss.
    [VIDEO_GIF] = {".gif", "ffvhuff", "-pix_fmt rgb24", "-f nut " FFMPEG_OUTPUT},
};

VideoType video_type_of(const char *path)
{
    for (int32_t type = VIDEO_MP4; type <= VIDEO_GIF; type++)
        if (path_has_extension(path, types[type].extension))
            return (VideoType)type;
    return VIDEO_NONE;
}

static bool run(Paths *words, int output, int input, Bytes *printed, Error *error)
{
    Ffmpeg ffmpeg;
    return ffmpeg_start(&ffmpeg, words, output, input, error) &&
           ffmpeg_finish(&ffmpeg, printed, error);
}

bool video_check(VideoType type, Error *error)
{
    Paths words = {0};
    Bytes listing = {0};
    ffmpeg_add(&words, "-encoders");
    const bool ok = run(&words, -1, -1, &listing, error) &&
                    (strstr((const char *)listing.items, types[type].encoder) ||
                     FAIL(error, "this ffmpeg cannot write %s, as it lacks %s; Debian's own has it",
                          types[type].extension, types[type].encoder));
    free(listing.items);
    return ok;
}

static bool publish(int file, const char *path, Error *error)
{
    Output output;
    if (!output_open(&output, path, error))
        return false;
    uint8_t piece[1 << 16];
    off_t done = 0;
    ssize_t size;
    for (; (size = pread(file, piece, sizeof piece, done)) > 0; done += size)
        fwrite(piece, 1, (size_t)size, output.stream);
    if (size == 0 && done > 0)
        return output_commit(&output, error);
    error_set(error, STATUS_FAILED, "cannot write %s: %s", path,
              size ? strerror(errno) : "ffmpeg made nothing");
    output_discard(&output);
    return false;
}

// `reading` has the options that read the frames from FFMPEG_INPUT. They are read twice, since in
// one pass ffmpeg would hold them all in memory until the palette is known.
static bool publish_gif(const char *reading, int frames, const char *path, Error *error)
{
    const int palette = nameless_file(path, error),
              gif = palette < 0 ? -1 : nameless_file(path, error);
    Paths words = {0};
    Ffmpeg ffmpeg;
    bool ok = gif >= 0;
    if (ok) {
        ffmpeg_add(&words,
                   "%s -i " FFMPEG_INPUT " -vf palettegen -c:v png -f image2pipe " FFMPEG_OUTPUT,
                   reading);
        ok = run(&words, palette, frames, NULL, error);
    }
    if (ok) {
        ffmpeg_add(
            &words,
            "%s -i " FFMPEG_INPUT " -f png_pipe -i pipe:0 -lavfi "
            "paletteuse=dither=bayer:bayer_scale=4:diff_mode=rectangle -f gif " FFMPEG_OUTPUT,
            reading);
        ok = ffmpeg_start(&ffmpeg, &words, gif, frames, error);
    }
    if (ok) {
        uint8_t png[8192]; // of 16x16 pixels
        const ssize_t size = pread(palette, png, sizeof png, 0);
        const bool fed = size > 0 && write(ffmpeg.feed, png, (size_t)size) == size;
        ok = ffmpeg_finish(&ffmpeg, NULL, error) &&
             (fed || FAIL(error, "ffmpeg made no palette")) && publish(gif, path, error);
    }
    if (palette >= 0)
        close(palette);
    if (gif >= 0)
        close(gif);
    return ok;
}

Video *video_open(const char *path, const VideoFormat *format, bool part, Error *error)
{
    if (is_folder(path)) {
        error_set(error, STATUS_FAILED, "cannot write %s: it is a folder", path);
        return NULL;
    }
    Video *video = NEW(Video, 1);
    *video = (Video){text_format("%s", path), *format, part, nameless_file(path, error), {0}};
    const int32_t width = format->width, height = format->height;
    // An odd side gains a copy of its last pixels, since colour is kept for pairs of them.
    char even[128] = "";
    if (width % 2 || height % 2)
        snprintf(even, sizeof even, "pad=%d:%d,fillborders=right=%d:bottom=%d:mode=smear,",
                 width + width % 2, height + height % 2, width % 2, height % 2);
    Paths words = {0};
    ffmpeg_add(&words,
               "-f rawvideo -pixel_format rgb24 -video_size %dx%d -framerate %.9g -i pipe:0", width,
               height, format->fps);
    if (format->type != VIDEO_GIF)
        ffmpeg_add(&words,
                   "-vf %sscale=out_color_matrix=bt709:out_range=tv:flags=bilinear,format=yuv420p",
                   even);
    ffmpeg_add(&words, "-c:v %s %s %s", types[format->type].encoder, types[format->type].options,
               types[format->type].file);
    if (video->file >= 0 && ffmpeg_start(&video->ffmpeg, &words, video->file, -1, error))
        return video;
    paths_free(&words);
    video_discard(video);
    return NULL;
}

bool video_add_frame(Video *video, const uint8_t *rgb, Error *error)
{
    const size_t size = (size_t)at(0, video->format.height, 3 * video->format.width);
    for (size_t done = 0; done < size;) {
        const ssize_t written = write(video->ffmpeg.feed, rgb + done, size - done);
        if (written > 0) {
            done += (size_t)written;
        } else if (errno != EINTR) {
            if (ffmpeg_finish(&video->ffmpeg, NULL, error))
                error_set(error, STATUS_FAILED, "ffmpeg stopped early");
            error_prefix(error, "cannot write %s", video->path);
            return false;
        }
    }
    return true;
}

bool video_finish(Video *video, Error *error)
{
    bool ok = ffmpeg_finish(&video->ffmpeg, NULL, error);
    if (!ok)
        error_prefix(error, "cannot write %s", video->path);
    ok = ok && (video->format.type == VIDEO_GIF && !video->part
                    ? publish_gif("-f nut", video->file, video->path, error)
                    : publish(video->file, video->path, error));
    video_discard(video);
    return ok;
}

void video_discard(Video *video)
{
    if (!video)
        return;
    ffmpeg_stop(&video->ffmpeg);
    if (video->file >= 0)
        close(video->file);
    free(video->path);
    free(video);
}

// In the script of ffmpeg's concat reader, a quote is the only character that is special within
// quotes, and a line end cannot be written at all.
static bool list_part(int list, const char *part, double duration_s, Error *error)
{
    char *path = realpath(part, NULL);
    if (!path || strpbrk(path, "\r\n")) {
        error_set(error, STATUS_FAILED, "cannot join %s: %s", part,
                  path ? "its path has a line end in it" : strerror(errno));
        free(path);
        return false;
    }
    bool ok = dprintf(list, "file 'file:") > 0;
    for (const char *c = path; *c; c++)
        ok = ok && (*c == '\'' ? dprintf(list, "'\\''") : dprintf(list, "%c", *c)) > 0;
    free(path);
    return (ok && dprintf(list, "'\nduration %.6f\n", duration_s) > 0) ||
           FAIL(error, "cannot join %s: %s", part, strerror(errno));
}

bool video_join(const char *path, const VideoFormat *format, const Paths *parts,
                const int64_t *frames, Error *error)
{
    static const char reading[] = "-f concat -safe 0";
    const int list = nameless_file(path, error), file = list < 0 ? -1 : nameless_file(path, error);
    bool ok = file >= 0;
    for (size_t i = 0; ok && i < parts->count; i++)
        ok = frames[i] == 0 ||
             list_part(list, parts->items[i], (double)frames[i] / format->fps, error);
    if (ok && format->type == VIDEO_GIF) {
        ok = publish_gif(reading, list, path, error);
    } else if (ok) {
        Paths words = {0};
        ffmpeg_add(&words, "%s -i " FFMPEG_INPUT " -c copy %s", reading, types[format->type].file);
        ok = run(&words, file, list, NULL, error) && publish(file, path, error);
    }
    if (list >= 0)
        close(list);
    if (file >= 0)
        close(file);
    return ok;
}
