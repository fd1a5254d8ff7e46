// Opening the web tiles that a request names, and laying them with its pack.
#pragma once

#include "locate/terrain_request.h"
#include "net/web.h"
#include "source/source.h"

// There are heights or a pack, and any of the others may be NULL.
typedef struct {
    Source *pack;
    Source *photo;                 // a pack of which only the imagery counts, over `heights`
    const char *heights, *imagery; // SOURCEs
} WebLayers;

// Through the user's cache.
Web *web_for_request(const TerrainRequest *request);
// Takes over the packs. Imagery that cannot be had is left out, as the source's shortfall. NULL on
// failure.
Source *web_terrain_open(const TerrainRequest *request, const WebLayers *layers, Error *error);
