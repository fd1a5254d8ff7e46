// The commands. Each takes the arguments after its name, ending with NULL.
#pragma once

#include "base/console.h"
#include "base/options.h"

#define TERRAIN_HELP                                                                               \
    "TERRAIN is `world`, `demo`, a GPS track, an elevation raster, a pack or its URL, or a\n"      \
    "SOURCE of web tiles: a name, a {z}/{x}/{y} address, TileJSON, a folder, PMTiles or "          \
    "MBTiles.\n"

typedef struct {
    const char *name, *operands, *summary, *example;
    // Returns false with the error set; the error's status may be STATUS_INCOMPLETE.
    bool (*run)(char *const *arguments, Error *error);
} Command;

extern const Command view_command, screenshot_command, record_command, film_command, bench_command,
    info_command, stitch_command, mesh_command, sources_command, cache_command;

// Parses a command's arguments and finds its one TERRAIN, which stays as it was if none is given.
// On --help it prints that instead, and ends the process.
bool command_parse(const Command *command, const OptionGroup *groups, char *const *arguments,
                   const char **terrain, Error *error);
// The same for a command that takes any number of operands, which it adds to the list.
bool command_parse_all(const Command *command, const OptionGroup *groups, char *const *arguments,
                       Words *operands, Error *error);
