#include "app/footage/footage.h"

#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <unistd.h>

#include "app/footage/frame_writer.h"
#include "app/footage/progress.h"

// A GIF counts time in hundredths of a second, and players slow down frames of only one.
#define MOST_GIF_FPS 50.0
enum { MOST_DIVES_TOLD = 5 };

// A stretch of the film in which the camera is under the ground.
typedef struct {
    int64_t first, last;
    double deepest_m, ground_m, deepest_s;
} Dive;

typedef struct {
    Session *session;
    const FootageOptions *options;
    bool replay;
    LIST(Dive) dives;
    Error missing; // why the first frame that lacked some ground did
} Shoot;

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

bool footage_check(const FootageOptions *options, Error *error)
{
    const char *path = options->output, *slash = strrchr(path, '/');
    const VideoType type = video_type_of(path);
    if (strcmp(path, "-") == 0 && isatty(STDOUT_FILENO))
        return FAIL_USAGE(error, "-o - writes raw video; pipe it to ffmpeg");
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

static double time_of(const Shoot *shoot, int64_t number)
{
    return shoot->session->setup.start_s + (double)number / shoot->options->fps;
}

static void settle(const Shoot *shoot, int64_t number)
{
    Session *session = shoot->session;
    const ViewSetup *setup = &session->setup;
    const double time_s = time_of(shoot, number);
    if (shoot->replay)
        tracks_show_time(setup->tracks, time_s);
    overlay_stack_set_time(engine_overlays(session->engine), (double)number / shoot->options->fps);
    session_settle(session,
                   setup->flight.count ? flight_pose(&setup->flight, time_s) : setup->pose);
}

static void note_faults(Shoot *shoot, int64_t number)
{
    const Engine *engine = shoot->session->engine;
    const Camera *camera = engine_camera(engine);
    const double ground_m =
                     ground_height_m(&engine_frame(engine)->ground,
                                     grid_locate(&engine_info(engine)->grid, camera->axes.up)),
                 depth_m = ground_m - camera->pose.altitude_m;
    if (shoot->missing.status == STATUS_DONE)
        engine_check_complete(engine, &shoot->missing);
    if (!(depth_m > 0))
        return;
    if (!shoot->dives.count || shoot->dives.items[shoot->dives.count - 1].last + 1 != number)
        LIST_PUSH(shoot->dives, (Dive){.first = number});
    Dive *dive = &shoot->dives.items[shoot->dives.count - 1];
    dive->last = number;
    if (depth_m > dive->deepest_m)
        *dive = (Dive){dive->first, number, depth_m, ground_m, time_of(shoot, number)};
}

static void tell_dives(const Shoot *shoot)
{
    for (size_t i = 0; i < min_size(shoot->dives.count, MOST_DIVES_TOLD); i++) {
        const Dive *dive = &shoot->dives.items[i];
        notice(
            "the camera is under the ground from %.5g to %.5g s; at %.5g s it is %.0f m under, and "
            "the ground is at %.0f m there",
            time_of(shoot, dive->first), time_of(shoot, dive->last), dive->deepest_s,
            dive->deepest_m, dive->ground_m);
    }
    if (shoot->dives.count > MOST_DIVES_TOLD)
        notice("it goes under the ground %zu more times", shoot->dives.count - MOST_DIVES_TOLD);
}

// Labels fade by what has gone before, so a part first goes through the frames that they remember.
static void lead_in(const Shoot *shoot, int64_t first)
{
    const int64_t frames = labels_are_empty(shoot->session->labels)
                               ? 0
                               : (int64_t)ceil(LABEL_MEMORY_S * shoot->options->fps) + 1;
    for (int64_t number = first > frames ? first - frames : 0; number < first; number++) {
        settle(shoot, number);
        engine_compose(shoot->session->engine, &shoot->session->setup.style);
    }
}

// A back end draws on while the next frame settles, until its picture is read.
static bool write_frames(Shoot *shoot, FrameWriter *writer, int64_t first, int64_t end,
                         Error *error)
{
    FilmProgress progress = film_progress_start(end - first);
    const Error *fault = &shoot->session->backend->fault;
    bool ok = true;
    lead_in(shoot, first);
    for (int64_t number = first; ok && number <= end && !stop_signal; number++) {
        if (number < end) {
            settle(shoot, number);
            note_faults(shoot, number);
        }
        uint8_t *rgb = number > first ? frame_writer_take(writer, error) : NULL;
        if (rgb) {
            still_read(shoot->session, rgb);
            frame_writer_give(writer, number - 1);
            film_progress_show(&progress, number - first);
        }
        if (fault->status != STATUS_DONE)
            *error = *fault;
        ok = (rgb || number == first) && fault->status == STATUS_DONE;
        if (ok && number < end)
            session_draw(shoot->session);
    }
    film_progress_end(&progress);
    return ok && !stop_signal;
}

bool footage_shoot(Session *session, const FootageOptions *options, int64_t frames, bool replay,
                   Error *error)
{
    const VideoFormat format = {video_type_of(options->output), session->options.size[0],
                                session->options.size[1], options->fps};
    catch_signals();
    FrameWriter *writer = frame_writer_open(options->output, &format, false, error);
    if (!writer)
        return false;
    Shoot shoot = {session, options, replay, .missing.status = STATUS_DONE};
    const bool ok =
        frame_writer_close(writer, write_frames(&shoot, writer, 0, frames, error), error);
    if (stop_signal)
        raise(stop_signal);
    if (ok) {
        tell_dives(&shoot);
        session_tell_missing_font(session);
        *error = shoot.missing;
    }
    free(shoot.dives.items);
    return ok && shoot.missing.status == STATUS_DONE;
}
