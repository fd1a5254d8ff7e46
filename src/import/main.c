// terrawave-pack: the only program that links GDAL. `terrawave pack` starts it.
#include <cpl_conv.h>
#include <gdal.h>
#include <malloc.h>
#include <signal.h>

#include "base/console.h"
#include "import/packing.h"
#include "import/vector/vector_main.h"
#include "locate/conversion.h"
#include "locate/dependencies.h"
#include "pack_writer/staging.h"

static atomic_int stop_signal;

static void ask_to_stop(int number)
{
    stop_signal = number;
}

static void start_gdal(void)
{
    CPLSetErrorHandler(CPLQuietErrorHandler);            // its last message goes into ours
    CPLSetConfigOption("GTIFF_REPORT_COMPD_CS", "TRUE"); // the vertical unit
    // PROJ takes two spheres for one body to be two bodies. mapping_create does the checking.
    setenv("PROJ_IGNORE_CELESTIAL_BODY", "YES", 1);
    if (!CPLGetConfigOption("GDAL_HTTP_USERAGENT", NULL))
        CPLSetConfigOption("GDAL_HTTP_USERAGENT", "Terrawave/" TERRAWAVE_VERSION);
    if (!CPLGetConfigOption("GDAL_HTTP_MAX_RETRY", NULL)) {
        CPLSetConfigOption("GDAL_HTTP_MAX_RETRY", "3");
        CPLSetConfigOption("GDAL_HTTP_RETRY_DELAY", "1");
    }
    if (!CPLGetConfigOption("GDAL_HTTP_CONNECTTIMEOUT", NULL)) // libcurl's own is five minutes
        CPLSetConfigOption("GDAL_HTTP_CONNECTTIMEOUT", "15");
    if (!CPLGetConfigOption("GDAL_CACHEMAX", NULL))
        GDALSetCacheMax64(192 << 20);
    GDALAllRegister();
}

// The viewer reads the error from standard output, and reports it as its own.
static Status convert(const char *entry, char *const *arguments)
{
    start_gdal();
    Staging staging;
    Paths sources = {0};
    Error error;
    char *record = NULL;
    const bool ok =
        staging_begin(&staging, entry, REPLACE_ANYTHING, &error) &&
        vector_main(arguments, staging.folder, &sources, &error) &&
        dependencies_write(staging.folder, record = dependencies_describe(&sources, 0), &error) &&
        staging_commit(&staging, &error);
    staging_end(&staging);
    paths_free(&sources);
    free(record);
    if (!ok)
        fputs(error.text, stdout);
    return ok ? STATUS_DONE : error.status;
}

int main(int count, char **arguments)
{
    console_exit_when_out_of_memory();
    // Workers allocate and free a tile's planes all the time, and fresh pages are slow to fault in.
    mallopt(M_MMAP_THRESHOLD, 4 << 20);
    mallopt(M_TRIM_THRESHOLD, 32 << 20);
    if (count > 2 && strcmp(arguments[1], CONVERSION_COMMAND) == 0)
        return (int)convert(arguments[2], arguments + 3);
    if (options_ask_for_help(arguments + 1)) {
        request_print_help();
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
    Request request;
    Error error;
    bool ok = request_parse(arguments + 1, &request, &error);
    if (ok) {
        start_gdal();
        ok = packing_run(&request, &stop_signal, &error);
    }
    request_free(&request);
    if (!ok && request.for_cache) { // the viewer reads this, and reports it as its own
        fputs(error.text, stdout);
        return (int)error.status;
    }
    return (int)(ok ? STATUS_DONE : error_report(&error));
}
