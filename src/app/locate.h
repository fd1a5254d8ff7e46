// From the TERRAIN on a command line to an open pack.
#pragma once

#include "app/packer.h"
#include "pack/pack.h"
#include "packing/options.h"

typedef struct {
    const char *name;
    PackOptions pack;
    Words pack_arguments; // as typed, for the packer
    PackerWatch *watch;   // or NULL
} TerrainRequest;

// Also sets the request's defaults.
OptionGroup terrain_request_group(TerrainRequest *request);
void terrain_request_free(TerrainRequest *request);

bool terrain_is_pack(const char *name);
// Whether the name could be a terrain at all; quick.
bool terrain_request_check(const TerrainRequest *request, Error *error);
// Packs a raster or the demo into the cache first, unless that is done and still current.
// NULL on failure.
Pack *terrain_request_open(const TerrainRequest *request, Error *error);
