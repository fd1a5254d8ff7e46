// tw_open, tw_close, and what a terrain says of itself.
#include <dlfcn.h>

#include "base/files.h"
#include "engine/overview.h"
#include "engine/renderer.h"
#include "library/handle.h"
#include "locate/locate.h"
#include "locate/tile_location.h"

enum { MOST_THREADS = 256, MOST_MEMORY_MB = 1000000, RECENT_BYTES = 16 << 20 };

static char library_folder[4096];

// Now, since the path that it was loaded by may be relative to a folder that the host will leave.
__attribute__((constructor)) static void find_library(void)
{
    Dl_info self;
    char *path =
        dladdr(library_folder, &self) && self.dli_fname ? realpath(self.dli_fname, NULL) : NULL;
    if (path)
        snprintf(library_folder, sizeof library_folder, "%.*s", (int)(strrchr(path, '/') - path),
                 path);
    free(path);
}

// Beside the library as it is built, where it is installed, or else on the PATH.
static char *find_importer(void)
{
    static const char *const folders[] = {".", LIBRARY_TO_PROGRAMS};
    for (size_t i = 0; i < COUNT_OF(folders) && *library_folder; i++) {
        char *path = text_format("%s/%s/" IMPORTER_NAME, library_folder, folders[i]);
        if (file_exists(path))
            return path;
        free(path);
    }
    return text_format(IMPORTER_NAME);
}

const char *tw_version(void)
{
    return TERRAWAVE_VERSION;
}

typedef struct {
    const char *name;
    tw_options options;
} Opening;

static Paths list_arguments(const tw_options *options)
{
    Paths words = {0};
    if (options->imagery)
        LIST_PUSH(words, text_format("--imagery=%s", options->imagery));
    if (options->base)
        LIST_PUSH(words, text_format("--base=%s", options->base));
    for (const char *const *word = options->arguments; word && *word; word++)
        LIST_PUSH(words, text_format("%s", *word));
    LIST_PUSH(words, NULL);
    return words;
}

// A track is shown on the whole earth.
static bool read_track(tw_terrain *terrain, TerrainRequest *request, Error *error)
{
    if (!terrain_is_track(request->name))
        return true;
    terrain->tracks =
        tracks_read(&(Words){.items = &request->name, .count = 1}, &request->listener, error);
    if (!terrain->tracks)
        return false;
    request->name = implied_world;
    request->near = terrain->tracks->logs.items[0].points.items[0].place;
    return true;
}

static Source *open_source(tw_terrain *terrain, const Opening *opening, Error *error)
{
    const tw_options *options = &opening->options;
    const Listener listener = {options->log, options->log_context};
    char *importer = options->importer ? text_format("%s", options->importer) : find_importer();
    ImportWatch watch = {.program = importer, .listener = &listener};
    TerrainRequest request = {.name = opening->name};
    const OptionGroup groups[] = {
        terrain_request_group(&request, &listener), web_request_group(&request), {0}};
    request.watch = &watch;
    if (options->has_near)
        request.near = (LatLon){options->near_lat, options->near_lon};
    Paths words = list_arguments(options);
    Words operands = {0};
    const bool ok =
        options_parse(groups, words.items, &operands, error) &&
        (!operands.count || FAIL_USAGE(error, "'%s' is not an option", operands.items[0])) &&
        read_track(terrain, &request, error);
    Source *source = ok ? terrain_request_open(&request, error) : NULL;
    terrain_request_free(&request);
    free(operands.items);
    paths_free(&words);
    free(importer);
    return source;
}

static bool check_options(const Opening *opening, Error *error)
{
    const tw_options *options = &opening->options;
    if (!opening->name || !*opening->name)
        return FAIL_USAGE(error, "the terrain has no name");
    if (options->renderer < 0 || options->renderer > TW_RENDERER_CPU ||
        (options->gl_loader && options->renderer == TW_RENDERER_CPU))
        return FAIL_USAGE(error, "renderer is a TW_RENDERER_, and with a gl_loader not the CPU");
    if (options->threads < 0 || options->threads > MOST_THREADS || options->memory_mb < 0 ||
        options->memory_mb > MOST_MEMORY_MB)
        return FAIL_USAGE(error, "threads is from 0 to %d, and memory_mb from 0 to %d",
                          MOST_THREADS, MOST_MEMORY_MB);
    return !options->has_near || handle_check_place(options->near_lat, options->near_lon, 0, error);
}

static bool open_terrain(tw_terrain *terrain, void *context, Error *error)
{
    const tw_options *options = &((const Opening *)context)->options;
    Source *source = check_options(context, error) ? open_source(terrain, context, error) : NULL;
    if (!source)
        return false;
    if (!source->recent) // heights are asked for one by one
        source->recent = shared_cache_create(RECENT_BYTES);
    terrain->engine =
        engine_adopt(source, &(StreamerOptions){.threads = options->threads,
                                                .memory_bytes = (size_t)options->memory_mb << 20});
    terrain->caster = ray_caster_create(source);
    terrain->is_guest = options->gl_loader != NULL;
    terrain->backend = terrain->is_guest
                           ? renderer_open_guest(options->gl_loader, error)
                           : renderer_open_headless(&(RendererOptions){.choice = options->renderer,
                                                                       .threads = options->threads},
                                                    error);
    if (!terrain->backend)
        return false;
    engine_use_backend(terrain->engine, terrain->backend);
    if (terrain->tracks) {
        Labels *labels = labels_create();
        engine_add_overlay(terrain->engine, labels_overlay(labels));
        if (!tracks_lay(terrain->tracks, source, &(TrackOptions){0}, error))
            return false;
        tracks_attach(terrain->tracks, terrain->engine, labels);
    }
    terrain->lens = DEFAULT_LENS;
    terrain->settings = settings_default();
    if (!handle_overview(terrain, error))
        return false;
    overview_sun(source, terrain->pose, terrain->usual_sun_deg);
    memcpy(terrain->settings.sun_deg, terrain->usual_sun_deg, sizeof terrain->usual_sun_deg);
    return true;
}

tw_terrain *tw_open(const char *terrain, const tw_options *options, tw_error *error)
{
    Opening opening = {.name = terrain};
    Error cause;
    tw_terrain *self = calloc(1, sizeof *self);
    const bool ok = (self || FAIL(&cause, "out of memory")) &&
                    (!options || handle_take_struct(options, &opening.options, sizeof *options,
                                                    "tw_options", &cause));
    if ((ok ? handle_call(self, open_terrain, &opening, error)
            : handle_report(false, &cause, error)) == TW_OK)
        return self;
    tw_close(self);
    return NULL;
}

static void close_terrain(void *context)
{
    tw_terrain *terrain = context;
    ray_caster_destroy(terrain->caster);
    engine_close(terrain->engine);
    tracks_free(terrain->tracks);
    if (terrain->backend)
        terrain->backend->methods->destroy(terrain->backend);
}

void tw_close(tw_terrain *terrain)
{
    if (terrain)
        memory_guard(close_terrain, terrain);
    free(terrain);
}

static bool get_info(tw_terrain *terrain, void *context, Error *error)
{
    const TerrainInfo *info = source_subject(engine_source(terrain->engine))->info,
                      *whole = engine_info(terrain->engine);
    const LatLon middle = lat_lon_of(grid_up(&info->grid, grid_centre(&info->grid)));
    double extent_m[2];
    grid_extent_m(&info->grid, extent_m);
    const tw_info own = {.lat = middle.lat_deg,
                         .lon = middle.lon_deg,
                         .width_m = extent_m[0],
                         .length_m = extent_m[1],
                         .lowest_m = whole->height_range_m[0],
                         .highest_m = whole->height_range_m[1],
                         .radius_m = info->grid.body.radius_m,
                         .credit = whole->credit};
    return handle_give_struct(&own, sizeof own, context, "tw_info", error);
}

tw_status tw_get_info(tw_terrain *terrain, tw_info *info, tw_error *error)
{
    return handle_call(terrain, get_info, info, error);
}
