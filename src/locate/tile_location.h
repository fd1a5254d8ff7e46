// From a SOURCE on a command line to its tiles.
#pragma once

#include "source/tiles/tile_set.h"

// By its name, and for a file its first bytes; it asks no server. A path that exists wins over the
// name of a source. A URL with no telling end is not taken for tiles here.
bool is_tile_source(const char *name);
// As a TERRAIN that the user did not type, this very string is the world whatever files there are.
extern const char implied_world[];
// Whether it is `world`, and not a file of that name.
bool is_world(const char *name);

typedef struct {
    const char *source;
    bool is_worlds; // so a name is a name, whatever files there are
    bool for_bulk;  // a service that forbids downloading an area is refused
    const json_t *catalogue;
    Web *web;
} TileLocation;

// The options' name is set here. A URL that is nothing else is read as TileJSON. NULL on failure.
TileSet *tile_source_open(const TileLocation *location, TileSetOptions options, Error *error);
