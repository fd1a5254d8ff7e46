// Opening the web tiles that a request names, and laying them with its pack.
#pragma once

#include "locate/terrain_request.h"
#include "net/web.h"
#include "source/source.h"

// Through the user's cache.
Web *web_for_request(const TerrainRequest *request);
// `heights` and `imagery` are SOURCEs, or NULL. There are heights or a pack, which it takes over.
// Imagery that cannot be had is left out, as the source's shortfall. NULL on failure.
Source *web_terrain_open(const TerrainRequest *request, Source *pack, const char *heights,
                         const char *imagery, Error *error);
