// Rasters and the demo, which the importer packs into the cache on first use.
#pragma once

#include "locate/terrain_request.h"
#include "source/source.h"

// By its name.
bool is_raster_url(const char *url);
// Packs them first, unless that is done and still current. NULL on failure.
Source *raster_cache_open(const TerrainRequest *request, bool demo, Error *error);
