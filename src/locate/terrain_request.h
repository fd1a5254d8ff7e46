// A TERRAIN as a command line names it.
#pragma once

#include "geo/body.h"
#include "locate/import_options.h"
#include "locate/importer.h"

typedef struct {
    const char *base, *base_imagery; // SOURCEs, or NULL
    bool offline;
} WebRequest;

typedef struct {
    const char *name;
    ImportOptions pack;
    Words pack_arguments; // as typed, for the importer
    WebRequest web;
    LatLon near;              // or NaN: where to look for tiles that do not say where they are
    bool for_bulk;            // an area is to be downloaded, which some services forbid
    bool encoding_is_rasters; // --encoding has served the raster, and says nothing of the base
    ImportWatch *watch;       // or NULL
    Listener listener;
} TerrainRequest;

TerrainRequest terrain_request_default(const char *name, const Listener *listener);
// Also sets the request's defaults.
OptionGroup terrain_request_group(TerrainRequest *request, const Listener *listener);
OptionGroup web_request_group(TerrainRequest *request);
void terrain_request_free(TerrainRequest *request);
