// From a SOURCE on a command line to its tiles.
#pragma once

#include "source/tiles/tile_set.h"

// By its name, and for a file its first bytes; it asks no server. A path that exists wins over the
// name of a source. A URL with no telling end is not taken for tiles here.
bool is_tile_source(const char *name);
// Whether it is `world`, and not a file of that name.
bool is_world(const char *name);

// `for_bulk` refuses a service that forbids downloading an area. The options' name is set here.
// Anything that is nothing else is read as TileJSON. NULL on failure.
TileSet *tile_source_open(const char *source, TileSetOptions options, const json_t *catalogue,
                          bool for_bulk, Web *web, Error *error);
