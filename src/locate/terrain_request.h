// A TERRAIN as a command line names it.
#pragma once

#include "locate/import_options.h"
#include "locate/importer.h"

typedef struct {
    const char *name;
    ImportOptions pack;
    Words pack_arguments; // as typed, for the importer
    ImportWatch *watch;   // or NULL
    Listener listener;
} TerrainRequest;

// Also sets the request's defaults.
OptionGroup terrain_request_group(TerrainRequest *request, const Listener *listener);
void terrain_request_free(TerrainRequest *request);
