#include "app/footage/frame_writer.h"

#include <errno.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <unistd.h>

#include "base/jobs.h"
#include "base/numbers.h"
#include "export/image.h"

// PNGs take longer to pack than to draw, and need not be written in order.
enum { MOST_THREADS = 8, SPARE_FRAMES = 2, PIPE_BYTES = 1 << 20 };

typedef struct {
    Job job;
    FrameWriter *writer;
    uint8_t *rgb;
    int64_t number;
    bool busy;
} Slot;

struct FrameWriter {
    const char *path;
    VideoFormat format;
    Video *video;
    Mailbox *written;
    Pool *pool;
    Slot slots[MOST_THREADS + SPARE_FRAMES], *taken;
    int32_t count;
    atomic_bool failed;
    Error error; // the first, once its slot is collected
};

char *frame_path(const char *folder, int64_t number)
{
    return text_format("%s/%06lld.png", folder, (long long)number);
}

static size_t frame_bytes(const FrameWriter *writer)
{
    return (size_t)at(0, writer->format.height, 3 * writer->format.width);
}

static bool write_frame(const FrameWriter *writer, const Slot *slot, Error *error)
{
    if (writer->video)
        return video_add_frame(writer->video, slot->rgb, error);
    if (strcmp(writer->path, "-") == 0)
        return (fwrite(slot->rgb, frame_bytes(writer), 1, stdout) == 1 && fflush(stdout) == 0) ||
               FAIL(error, "cannot write to standard output: %s", strerror(errno));
    char *path = frame_path(writer->path, slot->number);
    const bool ok =
        image_write_png(path, slot->rgb, writer->format.width, writer->format.height, true, error);
    free(path);
    return ok;
}

static void run_slot(Job *job, int32_t worker)
{
    (void)worker;
    const Slot *slot = (Slot *)job;
    FrameWriter *writer = slot->writer;
    Error error;
    if (!writer->failed && !write_frame(writer, slot, &error) &&
        !atomic_exchange(&writer->failed, true))
        writer->error = error;
}

static void free_slot(Job *job)
{
    ((Slot *)job)->busy = false;
}

FrameWriter *frame_writer_open(const char *path, const VideoFormat *format, bool part, Error *error)
{
    const bool piped = strcmp(path, "-") == 0, to_folder = !piped && format->type == VIDEO_NONE;
    Video *video = piped || to_folder ? NULL : video_open(path, format, part, error);
    if (to_folder ? !folder_create(path, error) : !piped && !video)
        return NULL;
    if (piped)
        fcntl(STDOUT_FILENO, F_SETPIPE_SZ, PIPE_BYTES);
    const int32_t threads = to_folder ? min_i32(processor_count(), MOST_THREADS) : 1;
    FrameWriter *writer = NEW(FrameWriter, 1);
    *writer =
        (FrameWriter){path, *format, video, mailbox_create(NULL), .count = threads + SPARE_FRAMES};
    writer->pool = pool_create(threads, false, writer->written);
    return writer;
}

static void await_all(FrameWriter *writer)
{
    for (int32_t i = 0; i < writer->count; i++) {
        while (writer->slots[i].busy) {
            mailbox_wait(writer->written, 1);
            mailbox_collect(writer->written);
        }
    }
}

uint8_t *frame_writer_take(FrameWriter *writer, Error *error)
{
    for (mailbox_collect(writer->written); !writer->failed; mailbox_collect(writer->written)) {
        for (Slot *slot = writer->slots; slot < writer->slots + writer->count; slot++) {
            if (!slot->busy) {
                writer->taken = slot;
                return slot->rgb = slot->rgb ? slot->rgb : NEW(uint8_t, frame_bytes(writer));
            }
        }
        mailbox_wait(writer->written, 1);
    }
    await_all(writer);
    *error = writer->error;
    return NULL;
}

void frame_writer_give(FrameWriter *writer, int64_t number)
{
    Slot *slot = writer->taken;
    *slot = (Slot){{.run = run_slot, .finish = free_slot}, writer, slot->rgb, number, true};
    pool_submit(writer->pool, &slot->job, false);
}

bool frame_writer_close(FrameWriter *writer, bool keep, Error *error)
{
    await_all(writer);
    pool_destroy(writer->pool);
    mailbox_destroy(writer->written);
    if (keep && writer->failed)
        *error = writer->error;
    bool ok = keep && !writer->failed;
    if (ok && writer->video)
        ok = video_finish(writer->video, error);
    else
        video_discard(writer->video);
    for (int32_t i = 0; i < writer->count; i++)
        free(writer->slots[i].rgb);
    free(writer);
    return ok;
}
