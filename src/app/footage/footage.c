#include "app/footage/footage.h"

#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <unistd.h>

#include "app/footage/fingerprint.h"
#include "app/footage/progress.h"
#include "app/footage/shoot.h"
#include "base/slurm.h"

// A GIF counts time in hundredths of a second, and players slow down frames of only one.
#define MOST_GIF_FPS 50.0
#define NOTE_INTERVAL_S 1.0

typedef struct {
    Session *session;
    const FootageOptions *options;
    VideoFormat format;
    int64_t frames;
    bool replay;
    Parts parts; // with no folder unless they are kept track of
    FilmProgress progress;
    double noted_s;
} Footage;

static atomic_int stop_signal;

static void ask_to_stop(int number)
{
    stop_signal = number;
}

// The first signal tidies up; a second one ends the program at once. One that is ignored, as under
// nohup, stays so.
static void catch_signals(void)
{
    const struct sigaction stopping = {.sa_handler = ask_to_stop,
                                       .sa_flags = (int)(SA_RESTART | SA_RESETHAND)};
    for (const int *number = (const int[]){SIGINT, SIGTERM, SIGHUP, 0}; *number; number++) {
        struct sigaction before;
        if (sigaction(*number, NULL, &before) == 0 && before.sa_handler != SIG_IGN)
            sigaction(*number, &stopping, NULL);
    }
    signal(SIGPIPE, SIG_IGN);
}

static bool names_other_video(const char *path)
{
    static const char *const extensions[] = {".mov", ".mkv",  ".avi", ".m4v",
                                             ".mpg", ".mpeg", ".wmv", ".ogv"};
    for (size_t i = 0; i < COUNT_OF(extensions); i++)
        if (path_has_extension(path, extensions[i]))
            return !is_folder(path);
    return false;
}

bool footage_parse(Session *session, const Command *command, const Option *own,
                   FootageOptions *options, char *const *arguments, Error *error)
{
    *options =
        (FootageOptions){.supersample = 1, .fps = 30, .command = command, .arguments = arguments};
    session->divisible = true;
    return session_parse(session, command, own, options, arguments, error) &&
           part_options_read(&session->parts, &options->share, error);
}

bool footage_check(const FootageOptions *options, Error *error)
{
    const char *path = options->output, *slash = strrchr(path, '/');
    const VideoType type = video_type_of(path);
    if (strcmp(path, "-") == 0 && isatty(STDOUT_FILENO))
        return FAIL_USAGE(error, "-o - writes raw video; pipe it to ffmpeg");
    if (strcmp(path, "-") == 0 &&
        (options->share.mode == WORK_JOIN || options->share.mode == WORK_SLURM))
        return FAIL_USAGE(error, "--join and --slurm need -o with a video or a folder");
    if (names_other_video(path))
        return FAIL_USAGE(error, "-o takes .mp4, .webm, .gif, a folder or -, not %s", path);
    if (type == VIDEO_GIF && options->fps > MOST_GIF_FPS)
        return FAIL_USAGE(error, "a GIF plays at most %g frames a second", MOST_GIF_FPS);
    if (type == VIDEO_NONE)
        return true;
    char *folder = text_format("%.*s.", slash ? (int)(slash + 1 - path) : 0, path);
    const int cause = is_folder(path) ? EISDIR : access(folder, W_OK) == 0 ? 0 : errno;
    free(folder);
    return cause ? FAIL(error, "cannot write %s: %s", path, strerror(cause))
                 : video_check(type, error);
}

static bool report(void *context, double share_done)
{
    Footage *footage = context;
    const Share share = footage->options->share;
    film_progress_show(&footage->progress, llround(share_done * (double)footage->progress.frames));
    if (footage->parts.folder && share.mode == WORK_PART &&
        clock_now_s() > footage->noted_s + NOTE_INTERVAL_S) {
        parts_note_progress(&footage->parts, share, share_done);
        footage->noted_s = clock_now_s();
    }
    return !stop_signal;
}

static bool write_share(Footage *footage, const char *path, Error *error)
{
    ShootPlan plan = {footage->options->fps, footage->replay, {0, 0}, report, footage};
    share_range(footage->options->share, footage->frames, plan.range);
    if (plan.range[0] == plan.range[1])
        return true;
    FrameWriter *writer =
        frame_writer_open(path, &footage->format, footage->parts.folder != NULL, error);
    if (!writer)
        return false;
    Error missing = {.status = STATUS_DONE};
    footage->progress = film_progress_start(plan.range[1] - plan.range[0]);
    const bool shot = shoot_frames(footage->session, &plan, writer, &missing, error);
    film_progress_end(&footage->progress);
    if (!frame_writer_close(writer, shot, error))
        return false;
    *error = missing;
    return missing.status == STATUS_DONE;
}

// Somebody may have removed what a finished part made.
static bool is_on_disk(const Footage *footage, const char *path)
{
    int64_t range[2];
    share_range(footage->options->share, footage->frames, range);
    bool found = footage->format.type == VIDEO_NONE || file_exists(path);
    for (int64_t number = range[0];
         found && footage->format.type == VIDEO_NONE && number < range[1]; number++) {
        char *frame = frame_path(path, number);
        found = file_exists(frame);
        free(frame);
    }
    return found;
}

// A part that lacks some ground is not finished, so that running it again mends it.
static bool make_part(Footage *footage, Error *error)
{
    const Share share = footage->options->share;
    char *path = footage->format.type == VIDEO_NONE ? text_format("%s", footage->options->output)
                                                    : parts_file(&footage->parts, share, ".video");
    const bool done = parts_is_done(&footage->parts, share) && is_on_disk(footage, path);
    if (done)
        notice("part %d of %d is already done", share.number, share.count);
    const bool ok =
        done || (parts_begin(&footage->parts, share, error) && write_share(footage, path, error) &&
                 parts_finish(&footage->parts, share, error));
    free(path);
    return ok;
}

static bool join(const Footage *footage, Error *error)
{
    int32_t count;
    if (!parts_check(&footage->parts, &count, error))
        return false;
    Paths videos = {0};
    int64_t *frames = NEW(int64_t, count);
    for (int32_t i = 0; i < count; i++) {
        const Share share = {WORK_PART, i + 1, count};
        int64_t range[2];
        share_range(share, footage->frames, range);
        frames[i] = range[1] - range[0];
        LIST_PUSH(videos, parts_file(&footage->parts, share, ".video"));
    }
    const bool ok = footage->format.type == VIDEO_NONE ||
                    video_join(footage->options->output, &footage->format, &videos, frames, error);
    if (ok)
        parts_remove(&footage->parts);
    paths_free(&videos);
    free(frames);
    return ok;
}

static bool submit(Footage *footage, Error *error)
{
    const FootageOptions *options = footage->options;
    const SlurmJob job = {options->command->name,
                          options->arguments,
                          &footage->session->parts,
                          &footage->parts,
                          footage->format.type != VIDEO_NONE,
                          report,
                          footage,
                          console};
    footage->progress = film_progress_start(footage->frames);
    const bool ok = slurm_run(&job, error);
    film_progress_end(&footage->progress);
    return ok;
}

bool footage_make(Session *session, const FootageOptions *options, int64_t frames, bool replay,
                  Error *error)
{
    const WorkMode mode = options->share.mode;
    Footage footage = {.session = session,
                       .options = options,
                       .format = {video_type_of(options->output), session->options.size[0],
                                  session->options.size[1], options->fps},
                       .frames = frames,
                       .replay = replay};
    if (mode != WORK_WHOLE && strcmp(options->output, "-") != 0)
        footage.parts = parts_of(options->output, footage_fingerprint(session, options->arguments));
    catch_signals();
    const bool ok = !footage.parts.folder ? write_share(&footage, options->output, error)
                    : mode == WORK_PART   ? make_part(&footage, error)
                    : mode == WORK_JOIN   ? join(&footage, error)
                                          : submit(&footage, error);
    parts_free(&footage.parts);
    if (stop_signal)
        raise(stop_signal);
    return ok;
}
