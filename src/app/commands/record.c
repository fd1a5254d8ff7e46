// `record`: a flight as settled frames, with no display.
#include <errno.h>
#include <signal.h>
#include <unistd.h>

#include "app/still.h"
#include "base/files.h"
#include "export/image.h"

typedef struct {
    const char *output;
    int32_t supersample;
    double fps;
} Request;

static const Option record_options[] = {
    {"-o", OPTION_TEXT, offsetof(Request, output), "DIR|-",
     "a folder for numbered PNGs, or - for raw RGB on standard output", 0, 0},
    {"--fps", OPTION_REAL, offsetof(Request, fps), "N", "frames a second (30)", 0.001, 1000},
    SUPERSAMPLE_OPTION(offsetof(Request, supersample)),
    {0},
};

static bool write_frame(const Request *request, const int32_t size[2], int64_t number,
                        const uint8_t *rgb, Error *error)
{
    if (strcmp(request->output, "-") == 0)
        return (fwrite(rgb, (size_t)at(0, size[1], 3 * size[0]), 1, stdout) == 1 &&
                fflush(stdout) == 0) ||
               FAIL(error, "cannot write to standard output: %s", strerror(errno));
    char *path = text_format("%s/%06lld.png", request->output, (long long)number);
    const bool ok = image_write_png(path, rgb, size[0], size[1], true, error);
    free(path);
    return ok;
}

static bool record(Session *session, char *const *arguments, Error *error)
{
    Request request = {.supersample = 1, .fps = 30};
    if (!session_parse(session, &record_command, record_options, &request, arguments, error))
        return false;
    if (!request.output || !(session->options.flight || session->options.follow))
        return FAIL_USAGE(error,
                          "record needs --flight FILE or --follow, and -o DIR or -o - for a pipe");
    const bool piped = strcmp(request.output, "-") == 0;
    if (piped && isatty(STDOUT_FILENO))
        return FAIL_USAGE(error, "-o - writes raw video; pipe it to ffmpeg");
    signal(SIGPIPE, SIG_IGN);
    if (!still_start(session, request.supersample, error) ||
        (!piped && !folder_create(request.output, error)))
        return false;
    const Flight *flight = &session->setup.flight;
    const int64_t count =
        (int64_t)((flight->items[flight->count - 1].time_s - session->setup.start_s) * request.fps +
                  1e-6) +
        1;
    Error missing = {0};
    bool ok = true;
    for (int64_t number = 0; ok && number < count; number++) {
        uint8_t *rgb = still_take(
            session, flight_pose(flight, session->setup.start_s + (double)number / request.fps));
        ok = write_frame(&request, session->options.size, number, rgb, error);
        free(rgb);
        if (missing.status == STATUS_DONE)
            engine_check_complete(session->engine, &missing);
        if (isatty(STDERR_FILENO))
            fprintf(stderr, "frame %lld of %lld%c", (long long)number + 1, (long long)count,
                    ok && number + 1 < count ? '\r' : '\n');
    }
    if (ok)
        *error = missing;
    return ok && missing.status == STATUS_DONE;
}

static bool run_record(char *const *arguments, Error *error)
{
    return session_run(record, arguments, error);
}

const Command record_command = {"record", "TERRAIN --flight FILE -o DIR|-",
                                "Draws a flight as settled frames. Needs no display.",
                                "demo --flight flight.csv --fps 25 -o frames", run_record};
