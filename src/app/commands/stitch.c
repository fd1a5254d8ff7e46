// `stitch`: one 3x3 window as a flat picture, through the viewer's own stitcher.
#include "app/command.h"
#include "app/report.h"
#include "app/view_options.h"
#include "base/files.h"
#include "engine/engine.h"
#include "export/image.h"

// The papers count their d values down from a four-level transform.
enum { PAPER_DEPTH = 4 };
// A whole tile of the window tapers here, and not a block of it, so a smaller share hides the join.
#define TAPER_START 0.625

typedef struct {
    const char *output;
    int32_t layer, origin[2], tile, levels[3], keep[2], reduce, simd;
    bool json;
    StitchingOptions stitching;
    TerrainRequest terrain;
} Request;

typedef struct {
    LayerId layer;
    Rect samples; // of the level that is written
    float *stitched, *original;
    double coefficients; // the share used
} Result;

static const Option options[] = {
    {"-o", OPTION_TEXT, offsetof(Request, output), "OUT.png|OUT.pfm",
     "a picture, or heights in metres", 0, 0},
    {"--layer", OPTION_CHOICE, offsetof(Request, layer), "height|imagery",
     "(imagery for a PNG, if there is any)", 0, 0},
    {"--origin", OPTION_WHOLE, offsetof(Request, origin), "COL,ROW", "the window's corner (0,0)", 0,
     1 << 30},
    {"--tile", OPTION_WHOLE, offsetof(Request, tile), "N", "samples across a tile (1024)", 1,
     1 << 30},
    {"--levels", OPTION_WHOLE, offsetof(Request, levels), "H,M,L",
     "of the centre, sides and corners (0,2,3)", 0, MOST_LEVELS},
    {"--keep", OPTION_WHOLE, offsetof(Request, keep), "DH,DM",
     "Method I: how many of the four coarsest levels are left unmasked", 0, PAPER_DEPTH},
    {"--reduce", OPTION_WHOLE, offsetof(Request, reduce), "K",
     "write level K, as opj_decompress -r K does (0)", 0, MOST_LEVELS},
    {"--simd", OPTION_CHOICE, offsetof(Request, simd), "auto|off", "vector kernels (auto)", 0, 0},
    {"--json", OPTION_FLAG, offsetof(Request, json), NULL, "print the error as JSON", 0, 0},
    {0},
};

// Users count from the corner of the ground, in its finest samples. Web tiles lie on a larger and
// finer grid.
static Request on_grid(const Request *request, const TerrainInfo *info, LayerId layer)
{
    const int32_t finest = info->layers[layer].finest_level;
    const Rect ground = layer_bounds(info, layer);
    Request own = *request;
    for (int32_t i = 0; i < 2; i++)
        own.origin[i] = (int32_t)fmin(
            ldexp((double)request->origin[i] + ((i ? ground.y : ground.x) >> finest), finest),
            1 << 30);
    own.tile = (int32_t)fmin(ldexp(request->tile, finest), 1 << 28);
    own.reduce += finest;
    for (int32_t i = 0; i < 3; i++)
        own.levels[i] += finest;
    return own;
}

static TilePattern make_pattern(const Request *request)
{
    const int32_t low = request->levels[2], depth = max_i32(PAPER_DEPTH, low);
    TilePattern pattern = {request->origin[0],
                           request->origin[1],
                           request->tile,
                           {request->levels[0], request->levels[1], low},
                           {low, low}};
    for (int32_t i = 0; i < 2 && request->keep[0] != NOT_CHOSEN; i++)
        pattern.masked_below[i] = depth - request->keep[i];
    return pattern;
}

static double share_of_coefficients(const TilePattern *pattern, Rect window, int32_t levels)
{
    double used = 0;
    const int32_t tile = (int32_t)pattern->tile;
    for (int32_t i = 0; i < 9; i++) {
        const Rect part = rect_overlap(
            window, (Rect){window.x + i % 3 * tile, window.y + i / 3 * tile, tile, tile});
        used += rect_is_empty(part)
                    ? 0
                    : ldexp((double)rect_area(part),
                            -2 * min_i32(pattern_level(pattern, i % 3, i / 3), levels));
    }
    return used / (double)rect_area(window);
}

static bool make_result(const Request *asked, const Stitching *stitching, const Engine *engine,
                        Result *result, Error *error)
{
    const Request own = on_grid(asked, engine_info(engine), result->layer), *request = &own;
    const Layer *layer = &engine_info(engine)->layers[result->layer];
    if (!layer->present)
        return FAIL(error, "%s has no imagery; give --layer height", request->terrain.name);
    const Pyramid *pyramid = &layer->pyramid;
    const Rect window = rect_overlap(
        (Rect){request->origin[0], request->origin[1], 3 * request->tile, 3 * request->tile},
        layer_bounds(engine_info(engine), result->layer));
    if (rect_is_empty(window))
        return FAIL_USAGE(error, "--origin is outside the %dx%d %s", pyramid->width,
                          pyramid->height, layer_name(result->layer));
    if (max_i32(request->reduce, request->levels[2]) > pyramid->levels)
        return FAIL_USAGE(error, "the %s has levels 0 to %d; check --levels and --reduce",
                          layer_name(result->layer), pyramid->levels - layer->finest_level);
    const int32_t step = 1 << request->reduce;
    result->samples = rect_spanning(window.x / step, window.y / step, rect_last_x(window) / step,
                                    rect_last_y(window) / step);
    if (rect_area(result->samples) > (size_t)1 << 28)
        return FAIL_USAGE(error, "the window has more than 2^28 samples; give a smaller --tile");
    const TilePattern pattern = make_pattern(request);
    const Weighting weighting = {.stitching = *stitching, .bounds = window, .pattern = &pattern};
    RegionOptions reading = {.kernels = kernels_select(request->simd == 0),
                             .threads = processor_count(),
                             .weighting = &weighting,
                             .as_cells = true};
    result->coefficients =
        ldexp(share_of_coefficients(&pattern, window, pyramid->levels), 2 * layer->finest_level);
    result->stitched = engine_read(engine, result->layer, request->reduce, result->samples,
                                   result->layer == LAYER_HEIGHT, &reading, error);
    reading.weighting = NULL;
    return result->stitched &&
           (result->original = engine_read(engine, result->layer, request->reduce, result->samples,
                                           false, &reading, error));
}

static float to_level(float value)
{
    return floorf(clamp_f32(value + 0.5f, 0, 255));
}

// Heights run from black at the original's lowest to white at its highest.
static bool write_picture(const char *path, const Result *result, const float range[2],
                          Error *error)
{
    const size_t area = rect_area(result->samples);
    uint8_t *rgb = NEW(uint8_t, 3 * area);
    for (size_t i = 0; i < area; i++) {
        const float grey = isnan(result->stitched[i]) ? 0
                                                      : 255 * (result->stitched[i] - range[0]) /
                                                            max_f32(range[1] - range[0], 1e-6f);
        for (size_t c = 0; c < 3; c++)
            rgb[3 * i + c] = (uint8_t)to_level(
                result->layer == LAYER_IMAGERY ? result->stitched[c * area + i] : grey);
    }
    const bool ok =
        image_write_png(path, rgb, result->samples.width, result->samples.height, false, error);
    free(rgb);
    return ok;
}

static bool report(const Request *request, const Result *result, Error *error)
{
    const bool imagery = result->layer == LAYER_IMAGERY;
    float range[2] = {INFINITY, -INFINITY};
    double squares = 0, count = 0;
    for (size_t i = 0; i < rect_area(result->samples) * (imagery ? 3 : 1); i++) {
        if (isnan(result->stitched[i]))
            continue;
        const double miss = imagery ? to_level(result->stitched[i]) - to_level(result->original[i])
                                    : result->stitched[i] - result->original[i];
        squares += miss * miss;
        count++;
        range[0] = min_f32(range[0], result->original[i]);
        range[1] = max_f32(range[1], result->original[i]);
    }
    if (!(path_has_extension(request->output, ".pfm")
              ? image_write_pfm(request->output, result->stitched, result->samples.width,
                                result->samples.height, error)
              : write_picture(request->output, result, range, error)))
        return false;
    const double rmse = sqrt(squares / fmax(count, 1)),
                 psnr =
                     rmse > 0 ? 20 * log10((imagery ? 255 : range[1] - range[0]) / rmse) : INFINITY;
    if (request->json)
        report_print(json_pack("{ss s[ii] ss ss so so so}", "layer", layer_name(result->layer),
                               "size", result->samples.width, result->samples.height, "method",
                               method_name((Method)request->stitching.method), "profile",
                               profile_name((Profile)request->stitching.profile), "psnr",
                               report_number(psnr, 3), "rmse", report_number(rmse, 5),
                               "coefficients", report_number(result->coefficients, 6)));
    else
        printf("%dx%d %s: PSNR %.2f dB, RMSE %.3f%s, from %.2f%% of the coefficients\n",
               result->samples.width, result->samples.height, layer_name(result->layer), psnr, rmse,
               imagery ? "" : " m", 100 * result->coefficients);
    return true;
}

static bool check_output(const Request *request, Error *error)
{
    if (!request->output || !(path_has_extension(request->output, ".png") ||
                              path_has_extension(request->output, ".pfm")))
        return FAIL_USAGE(error, "stitch needs -o OUT.png or -o OUT.pfm");
    return request->layer != LAYER_IMAGERY || path_has_extension(request->output, ".png") ||
           FAIL_USAGE(error, "imagery is written as .png; .pfm is for --layer height");
}

static bool run(char *const *arguments, Error *error)
{
    Request request = {
        .layer = NOT_CHOSEN, .tile = 1024, .levels = {0, 2, 3}, .keep = {NOT_CHOSEN}};
    const OptionGroup groups[] = {{"Options", options, &request, NULL},
                                  stitching_options_group(&request.stitching),
                                  terrain_request_group(&request.terrain, &console),
                                  web_request_group(&request.terrain),
                                  {0}};
    request.stitching.taper[0] = TAPER_START;
    Stitching stitching;
    Engine *engine = NULL;
    Result result = {0};
    bool ok = command_parse(&stitch_command, groups, arguments, &request.terrain.name, error) &&
              check_output(&request, error) && levels_check(request.levels, error) &&
              stitching_from_options(&request.stitching, &stitching, error) &&
              (engine = engine_open(&request.terrain, &(StreamerOptions){0}, error));
    if (ok) {
        const bool picture = engine_info(engine)->layers[LAYER_IMAGERY].present &&
                             path_has_extension(request.output, ".png");
        result.layer = request.layer != NOT_CHOSEN ? (LayerId)request.layer
                       : picture                   ? LAYER_IMAGERY
                                                   : LAYER_HEIGHT;
        ok = make_result(&request, &stitching, engine, &result, error) &&
             report(&request, &result, error);
    }
    free(result.stitched);
    free(result.original);
    engine_close(engine);
    terrain_request_free(&request.terrain);
    return ok;
}

const Command stitch_command = {"stitch", "TERRAIN -o OUT.png|OUT.pfm",
                                "Writes one 3x3 window flat, and reports its error.",
                                "demo --levels 0,2,3 --method 1 -o window.png", run};
