#include <errno.h>
#include <signal.h>
#include <string.h>

#include "app/allocator.h"
#include "app/command.h"
#include "base/files.h"
#include "locate/importer.h"
#include "locate/tile_location.h"

static const Command pack_command = {"pack", "DEM... [--imagery FILE...] -o DIR",
                                     "Turns rasters into a pack.", "", importer_become};

static const Command *const commands[] = {&view_command,    &pack_command,       &info_command,
                                          &film_command,    &screenshot_command, &record_command,
                                          &bench_command,   &stitch_command,     &mesh_command,
                                          &sources_command, &cache_command};

static bool print_help(void)
{
    puts("Terrawave flies over the earth, or over your own elevation model and aerial photo.\n");
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        printf("  terrawave %s %s\n      %s\n", commands[i]->name, commands[i]->operands,
               commands[i]->summary);
    puts("\n" TERRAIN_HELP "`view` may be left out. COMMAND --help lists a command's options.\n\n"
         "examples: terrawave world --place \"Mont Blanc\"\n"
         "          terrawave film hike.gpx -o hike.mp4\n"
         "          terrawave dem.tif --imagery ortho.tif");
    return true;
}

static bool dispatch(char *const *arguments, Error *error)
{
    const char *first = arguments[0] ? arguments[0] : "", *nearest = NULL;
    if (strcmp(first, "--help") == 0 || strcmp(first, "-h") == 0 || strcmp(first, "help") == 0)
        return print_help();
    if (strcmp(first, "--version") == 0)
        return puts("terrawave " TERRAWAVE_VERSION) >= 0;
    int32_t distance = INT32_MAX;
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        if (strcmp(first, commands[i]->name) == 0)
            return commands[i]->run(arguments + 1, error);
        if (is_nearer_spelling(first, commands[i]->name, &distance))
            nearest = commands[i]->name;
    }
    if (nearest && !strpbrk(first, "./:") && strcmp(first, "demo") != 0 && !file_exists(first) &&
        !is_tile_source(first))
        return FAIL_USAGE(error, "'%s' is neither a command nor a file; did you mean %s?", first,
                          nearest);
    return view_command.run(arguments, error);
}

int main(int count, char **arguments)
{
    console_exit_when_out_of_memory();
    setenv("EGL_LOG_LEVEL", "fatal", 0); // Mesa reports each driver that it tries
    allocator_tune();
    signal(SIGXFSZ, SIG_IGN); // a file size limit then fails like a full disk
    Error error = {STATUS_FAILED, "cannot write to standard output", false};
    bool ok = dispatch(arguments + (count > 0), &error);
    if (ok && fflush(stdout) != 0)
        ok = FAIL(&error, "cannot write to standard output: %s", strerror(errno));
    return (int)(ok ? STATUS_DONE : error_report(&error));
}
