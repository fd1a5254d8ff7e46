// `screenshot`: one settled picture, with no display.

#include "app/still.h"
#include "app/view_report.h"
#include "base/files.h"
#include "export/image.h"

typedef struct {
    const char *output, *depth;
    int32_t supersample;
    bool json;

} Request;

static const Option screenshot_options[] = {
    {"-o", OPTION_TEXT, offsetof(Request, output), "OUT.png", "the picture to write", 0, 0},
    {"--depth", OPTION_TEXT, offsetof(Request, depth), "OUT.pfm",
     "also metres along each pixel's ray; infinity for sky", 0, 0},
    SUPERSAMPLE_OPTION(offsetof(Request, supersample)),
    {"--json", OPTION_FLAG, offsetof(Request, json), NULL,
     "print the camera, credits, windows and labels", 0, 0},
    {0},
};

static bool write_depth(Session *session, const char *path, Error *error)
{
    const int32_t *size = session->options.size;
    float *ranges_m = NEW(float, at(0, size[1], size[0]));
    const bool ok = engine_draw_ranges(session->engine, size[0], size[1], ranges_m, error) &&
                    image_write_pfm(path, ranges_m, size[0], size[1], error);
    free(ranges_m);
    return ok;
}

// A picture of nothing but sky is more often a slip than a wish.
static void explain_empty_view(const Session *session)
{
    const Pose *pose = &engine_camera(session->engine)->pose;
    const Grid *grid = &engine_info(session->engine)->grid;
    const LatLon centre = lat_lon_of(grid_up(grid, grid_centre(grid)));
    const double ground_m =
        ground_height_m(&engine_frame(session->engine)->ground,
                        grid_locate(grid, engine_camera(session->engine)->axes.up));
    if (pose->altitude_m < ground_m)
        notice("the camera is under the ground, which is at %.0f m there", ground_m);
    else if (engine_frame(session->engine)->triangles == 0)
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
    session->setup.settings.strict_heights = request.depth != NULL;
    if (!still_start(session, request.supersample, error))
        return false;
    uint8_t *rgb = still_take(session, session->setup.pose);
    const bool ok = image_write_png(request.output, rgb, session->options.size[0],
                                    session->options.size[1], false, error) &&
                    (!request.depth || write_depth(session, request.depth, error));
    free(rgb);
    if (ok) {
        explain_empty_view(session);
        session_tell_missing_font(session);
    }
    if (ok && request.json)
        report_print(view_report(session));
    return ok && engine_check_complete(session->engine, error);
}

static bool run_screenshot(char *const *arguments, Error *error)
{
    return session_run(screenshot, arguments, error);
}
const Command screenshot_command = {
    "screenshot", "TERRAIN -o OUT.png", "Draws one settled picture. Needs no display.",
    "dem.tif --imagery ortho.tif --camera 46.7,9.85,3500,20,-15 -o valley.png", run_screenshot};
