// terrawave-pack: the only program that links GDAL. `terrawave pack` starts it.
#include <cpl_conv.h>
#include <signal.h>
#include <stdatomic.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/console.h"
#include "base/jobs.h"
#include "demo/demo.h"
#include "import/assemble.h"
#include "import/place.h"
#include "import/vector/vector_main.h"
#include "locate/conversion.h"
#include "locate/dependencies.h"
#include "pack_writer/staging.h"

typedef struct {
    const char *output;
    int32_t demo_size, threads;
    bool for_cache;
    ImportOptions pack;
    Words dems;
} Request;

static const Option own_options[] = {
    {"-o", OPTION_TEXT, offsetof(Request, output), "DIR", "the pack to write", 0, 0},
    {"--size", OPTION_WHOLE, offsetof(Request, demo_size), "N",
     "for `demo`: imagery pixels a side (4096)", 2, MOST_SIDE},
    {"--threads", OPTION_WHOLE, offsetof(Request, threads), "N", "workers (every core)", 1, 256},
    {"--for-cache", OPTION_FLAG, offsetof(Request, for_cache), NULL, NULL, 0, 0},
    {0},
};

static atomic_int stop_signal;

static void ask_to_stop(int number)
{
    stop_signal = number;
}

typedef struct {
    bool on_terminal, for_viewer;
    int32_t shown_percent, sent_percent;
    double shown_s;
} Bar;

// A terminal gets one line that fills. A log gets a line every few seconds.
static bool show_progress(void *context, double share_done)
{
    enum { WIDTH = 40 };
    Bar *bar = context;
    const int32_t percent = (int32_t)(100 * share_done), filled = (int32_t)(WIDTH * share_done);
    if (bar->for_viewer && percent != bar->sent_percent)
        dprintf(STDOUT_FILENO, "%d\n", bar->sent_percent = percent);
    if (percent != bar->shown_percent &&
        (bar->on_terminal || percent == 100 || clock_now_s() > bar->shown_s + 2)) {
        fprintf(stderr, "packing [%-*.*s] %3d%%%c", WIDTH, filled,
                "########################################", percent,
                bar->on_terminal ? '\r' : '\n');
        bar->shown_percent = percent;
        bar->shown_s = clock_now_s();
    }
    return !stop_signal;
}

static bool check_request(const Request *request, bool demo, Error *error)
{
    const ImportOptions *pack = &request->pack;
    char *end = NULL;
    if (request->dems.count == 0)
        return FAIL_USAGE(error,
                          "pack needs a DEM: terrawave pack DEM... [--imagery FILE...] -o DIR");
    if (!request->output)
        return FAIL_USAGE(error, "pack needs -o DIR");
    if (pack->lossless && pack->quality)
        return FAIL_USAGE(error, "give --lossless or --quality, not both");
    if (pack->z_range_m[0] >= pack->z_range_m[1])
        return FAIL_USAGE(error, "--z-range takes LOW,HIGH with LOW below HIGH");
    if (pack->nodata && strcmp(pack->nodata, NO_NODATA) != 0 &&
        ((void)strtod(pack->nodata, &end), *end))
        return FAIL_USAGE(error, "--nodata takes a number or none, not '%s'", pack->nodata);
    if (pack->imagery_nodata && !picture_parse_nodata(pack->imagery_nodata, (float[3]){0}, error))
        return false;
    if (demo ? pack->imagery.count > 0 : request->demo_size != 0)
        return FAIL_USAGE(error,
                          demo ? "the demo has its own imagery" : "--size is only for the demo");
    return true;
}

// Takes over the text.
static bool write_dependencies(const char *folder, char *text, Error *error)
{
    char *path = text_format("%s/" DEPENDENCIES_FILE, folder);
    const bool ok = !text || file_write(path, text, strlen(text), error);
    free(path);
    free(text);
    return ok;
}

// Sets `*current`, and writes nothing, if the cache has this already. Only the importer can tell
// that of files on a server.
static bool write_files(const Request *request, PackInput *input, Manifest *manifest,
                        const char *folder, bool *current, Error *error)
{
    Assembly assembly = {0};
    bool ok = assemble(&assembly, &request->dems, &request->pack, input, manifest, error);
    if (ok && request->for_cache) {
        // The sources are noted before they are read, so a change during packing is seen next time.
        const Provenance *sources = &assembly.provenance;
        char *record = dependencies_describe(&sources->files, sources->remote_stamp);
        *current = sources->remote_stamp && !request->pack.force &&
                   dependencies_match(request->output, record);
        ok = write_dependencies(folder, record, error);
    }
    ok = ok && (*current || pack_write(folder, input, manifest, error));
    assembly_destroy(&assembly);
    return ok && (*current || !input->imagery.read || manifest->info.imagery_coverage > 0 ||
                  FAIL(error, "the imagery is blank or transparent everywhere over the DEM"));
}

static bool write_demo(const Request *request, PackInput *input, Manifest *manifest,
                       const char *folder, Error *error)
{
    Demo *demo = demo_create(request->demo_size ? request->demo_size : DEMO_SIZE, input->threads);
    input->heights = demo_heights(demo);
    input->imagery = demo_imagery(demo);
    input->unit_m = DEMO_HEIGHT_UNIT_M;
    manifest->info.shift = DEMO_SHIFT;
    const double top = input->heights.height * DEMO_CELL_M;
    Atlas atlas = {0};
    const Frame heights = {input->heights.width,
                           input->heights.height,
                           {0, DEMO_CELL_M, 0, top, 0, -DEMO_CELL_M},
                           atlas_parse(&atlas, DEMO_CRS, NULL)};
    const bool ok = (!request->for_cache ||
                     write_dependencies(folder, dependencies_describe(&(Paths){0}, 0), error)) &&
                    place_pack(&atlas, &heights, WGS84, manifest, input, error) &&
                    pack_write(folder, input, manifest, error);
    atlas_free(&atlas);
    demo_destroy(demo);
    return ok;
}

static void start_gdal(void)
{
    CPLSetErrorHandler(CPLQuietErrorHandler);            // its last message goes into ours
    CPLSetConfigOption("GTIFF_REPORT_COMPD_CS", "TRUE"); // the vertical unit
    // PROJ takes two spheres for one body to be two bodies. mapping_create does the checking.
    setenv("PROJ_IGNORE_CELESTIAL_BODY", "YES", 1);
    if (!CPLGetConfigOption("GDAL_CACHEMAX", NULL))
        GDALSetCacheMax64(192 << 20);
    GDALAllRegister();
}

static bool pack(const Request *request, Error *error)
{
    const bool demo = request->dems.count == 1 && strcmp(request->dems.items[0], "demo") == 0;
    if (!check_request(request, demo, error))
        return false;
    start_gdal();
    Bar bar = {.on_terminal = isatty(STDERR_FILENO),
               .for_viewer = request->for_cache,
               .shown_percent = -1,
               .sent_percent = -1,
               .shown_s = clock_now_s()};
    PackInput input = {.step_m = request->pack.z_step_m,
                       .fill_voids = request->pack.fill_voids,
                       .threads = request->threads,
                       .progress = {.report = show_progress, .context = &bar}};
    Manifest *manifest = NEW_ZEROED(Manifest, 1);
    manifest->info.quality = request->pack.lossless  ? QUALITY_LOSSLESS
                             : request->pack.quality ? request->pack.quality
                                                     : DEFAULT_QUALITY;
    manifest_add_credit(manifest, request->pack.credit);
    Staging staging;
    bool current = false;
    const bool ok =
        staging_begin(&staging, request->output,
                      request->for_cache || request->pack.force ? REPLACE_PACK : REPLACE_NOTHING,
                      error) &&
        (demo ? write_demo(request, &input, manifest, staging.folder, error)
              : write_files(request, &input, manifest, staging.folder, &current, error)) &&
        (current || staging_commit(&staging, error));
    staging_end(&staging);
    if (bar.on_terminal && bar.shown_percent >= 0)
        fputc('\n', stderr);
    free(input.geotiffs[0].items);
    free(input.geotiffs[1].items);
    free(manifest);
    return ok;
}

// The viewer reads the error from standard output, and reports it as its own.
static Status convert(const char *entry, char *const *arguments)
{
    start_gdal();
    Staging staging;
    Paths sources = {0};
    Error error;
    const bool ok =
        staging_begin(&staging, entry, REPLACE_ANYTHING, &error) &&
        vector_main(arguments, staging.folder, &sources, &error) &&
        write_dependencies(staging.folder, dependencies_describe(&sources, 0), &error) &&
        staging_commit(&staging, &error);
    staging_end(&staging);
    paths_free(&sources);
    if (!ok)
        fputs(error.text, stdout);
    return ok ? STATUS_DONE : error.status;
}

int main(int count, char **arguments)
{
    console_exit_when_out_of_memory();
    if (count > 2 && strcmp(arguments[1], CONVERSION_COMMAND) == 0)
        return (int)convert(arguments[2], arguments + 3);
    Request request = {.threads = processor_count(), .pack = import_options_default()};
    const OptionGroup groups[] = {
        {"Options", own_options, &request, NULL}, import_options_group(&request.pack, NULL), {0}};
    if (options_ask_for_help(arguments + 1)) {
        puts("usage: terrawave pack DEM... [--imagery FILE...] -o DIR\n\n"
             "Turns elevation rasters, and imagery if given, into a pack. A folder or zip archive "
             "stands\n"
             "for the rasters in it, and `demo` for generated terrain.\n\n"
             "example: terrawave pack dem.tif --imagery ortho.tif -o valley");
        options_print(groups, stdout);
        return STATUS_DONE;
    }
    // The first signal tidies up; a second one ends the program at once.
    const struct sigaction stopping = {.sa_handler = ask_to_stop,
                                       .sa_flags = (int)(SA_RESTART | SA_RESETHAND)};
    sigaction(SIGINT, &stopping, NULL);
    sigaction(SIGTERM, &stopping, NULL);
    sigaction(SIGHUP, &stopping, NULL);
    sigaction(SIGPIPE, &stopping, NULL); // the viewer has gone
    signal(SIGXFSZ, SIG_IGN);            // a file size limit then fails like a full disk
    Error error;
    const bool ok =
        options_parse(groups, arguments + 1, &request.dems, &error) && pack(&request, &error);
    free(request.dems.items);
    free(request.pack.imagery.items);
    if (!ok && request.for_cache) { // the viewer reads this, and reports it as its own
        fputs(error.text, stdout);
        return (int)error.status;
    }
    return (int)(ok ? STATUS_DONE : error_report(&error));
}
