// From the TERRAIN on a command line to an open source.
#pragma once

#include "locate/terrain_request.h"
#include "source/source.h"

bool terrain_is_pack(const char *name);
// Whether the name could be a terrain at all; quick.
bool terrain_request_check(const TerrainRequest *request, Error *error);
// Packs a raster or the demo into the cache first, unless that is done and still current.
// NULL on failure.
Source *terrain_request_open(const TerrainRequest *request, Error *error);
// The same terrain, under these pictures in place of its own. Tiles that were its imagery stay
// round them, if it is tiles too. Its words are borrowed; call terrain_request_free.
TerrainRequest terrain_request_with_photos(const TerrainRequest *request, char *const *photos,
                                           size_t count);
