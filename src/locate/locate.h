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
