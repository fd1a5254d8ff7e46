// `screenshot` and `record`: settled frames, with no display.
#include <errno.h>
#include <signal.h>
#include <unistd.h>

#include "app/image.h"
#include "app/session.h"
#include "base/files.h"

typedef struct {
    const char *output, *depth;
    int32_t supersample;
    double fps;
} Request;

#define SUPERSAMPLE_OPTION                                                                         \
    {                                                                                              \
        "--supersample", OPTION_WHOLE, offsetof(Request, supersample), "N",                        \
            "draw NxN samples for each pixel (1)", 1, 8                                            \
    }

static const Option screenshot_options[] = {
    {"-o", OPTION_TEXT, offsetof(Request, output), "OUT.png", "the picture to write", 0, 0},
    {"--depth", OPTION_TEXT, offsetof(Request, depth), "OUT.pfm",
     "also metres along each pixel's ray; infinity for sky", 0, 0},
    SUPERSAMPLE_OPTION,
    {0},
};

static const Option record_options[] = {
    {"-o", OPTION_TEXT, offsetof(Request, output), "DIR|-",
     "a folder for numbered PNGs, or - for raw RGB on standard output", 0, 0},
    {"--fps", OPTION_REAL, offsetof(Request, fps), "N", "frames a second (30)", 0.001, 1000},
    SUPERSAMPLE_OPTION,
    {0},
};

static bool start(Session *session, const Request *request, Error *error)
{
    session->setup.terrain.settled_only = true;
    session->setup.look.strict_heights = request->depth != NULL;
    session->setup.lens.width *= request->supersample;
    session->setup.lens.height *= request->supersample;
    return session_open_terrain(session, error) && session_start_headless(session, error);
}

// RGB at the size asked for; the caller frees it.
static uint8_t *take_picture(Session *session, const Request *request, Pose pose)
{
    session_settle(session, pose);
    session_draw(session);
    uint8_t *rgb = canvas_read(&session->canvas);
    image_shrink(rgb, session->options.size[0], session->options.size[1], request->supersample);
    return rgb;
}

static bool write_depth(Session *session, const char *path, Error *error)
{
    const int32_t *size = session->options.size;
    Canvas canvas;
    bool ok = canvas_create(&canvas, size[0], size[1], CANVAS_RANGES, error);
    if (ok) {
        const Drawing drawing = session_drawing(session);
        renderer_draw_ranges(session->renderer, &canvas, &drawing);
        float *ranges_m = canvas_read_ranges(&canvas);
        ok = image_write_pfm(path, ranges_m, size[0], size[1], error);
        free(ranges_m);
    }
    canvas_destroy(&canvas);
    return ok;
}

// A picture of nothing but sky is more often a slip than a wish.
static void explain_empty_view(const Session *session)
{
    const Pose *pose = &session->camera.pose;
    const Grid *grid = &session->pack->manifest.grid;
    const LatLon centre = earth_lat_lon(grid_up(grid, grid_centre(grid)));
    const double ground_m =
        terrain_height_m(session->terrain, grid_locate(grid, session->camera.axes.up));
    if (pose->altitude_m < ground_m)
        notice("the camera is under the ground, which is at %.0f m there", ground_m);
    else if (session->frame->triangles == 0)
        notice("no ground is in view; the terrain's centre is at %.5f,%.5f", centre.lat_deg,
               centre.lon_deg);
}

static bool screenshot(Session *session, char *const *arguments, Error *error)
{
    Request request = {.supersample = 1};
    if (!session_parse(session, &screenshot_command, screenshot_options, &request, arguments,
                       error))
        return false;
    if (!request.output)
        return FAIL_USAGE(error, "screenshot needs -o OUT.png");
    const char *name = strrchr(request.output, '/');
    if (strchr(name ? name : request.output, '.') && !path_has_extension(request.output, ".png"))
        return FAIL_USAGE(error, "screenshot writes PNG; give -o a name that ends in .png, not %s",
                          request.output);
    if (request.depth && !path_has_extension(request.depth, ".pfm"))
        return FAIL_USAGE(error, "--depth writes PFM; give it a name that ends in .pfm, not %s",
                          request.depth);
    if (!start(session, &request, error))
        return false;
    uint8_t *rgb = take_picture(session, &request, session->setup.pose);
    const bool ok = image_write_png(request.output, rgb, session->options.size[0],
                                    session->options.size[1], false, error) &&
                    (!request.depth || write_depth(session, request.depth, error));
    free(rgb);
    if (ok)
        explain_empty_view(session);
    return ok && session_check_complete(session, error);
}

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
    if (!start(session, &request, error) || (!piped && !folder_create(request.output, error)))
        return false;
    const Flight *flight = &session->setup.flight;
    const int64_t count =
        (int64_t)((flight->items[flight->count - 1].time_s - session->setup.start_s) * request.fps +
                  1e-6) +
        1;
    Error missing = {0};
    bool ok = true;
    for (int64_t number = 0; ok && number < count; number++) {
        uint8_t *rgb = take_picture(
            session, &request,
            flight_pose(flight, session->setup.start_s + (double)number / request.fps));
        ok = write_frame(&request, session->options.size, number, rgb, error);
        free(rgb);
        if (missing.status == STATUS_DONE)
            session_check_complete(session, &missing);
        if (isatty(STDERR_FILENO))
            fprintf(stderr, "frame %lld of %lld%c", (long long)number + 1, (long long)count,
                    ok && number + 1 < count ? '\r' : '\n');
    }
    if (ok)
        *error = missing;
    return ok && missing.status == STATUS_DONE;
}

static bool run_screenshot(char *const *arguments, Error *error)
{
    return session_run(screenshot, arguments, error);
}
static bool run_record(char *const *arguments, Error *error)
{
    return session_run(record, arguments, error);
}

const Command screenshot_command = {
    "screenshot", "TERRAIN -o OUT.png", "Draws one settled picture. Needs no display.",
    "dem.tif --imagery ortho.tif --camera 46.7,9.85,3500,20,-15 -o valley.png", run_screenshot};
const Command record_command = {"record", "TERRAIN --flight FILE -o DIR|-",
                                "Draws a flight as settled frames. Needs no display.",
                                "demo --flight flight.csv --fps 25 -o frames", run_record};
