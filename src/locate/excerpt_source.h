// A terrain for a command that takes all of it at once. Web tiles, and the wanted part of a raster,
// are packed into the cache first.
#pragma once

#include "locate/area_options.h"
#include "locate/terrain_request.h"
#include "source/source.h"

typedef struct {
    AreaOptions area;
    Words area_arguments; // as typed, for the importer
    // How many heights and pixels are of use, which chooses a zoom. With 0 pixels, no tiles of
    // imagery are read.
    int32_t most_samples[2];
} Excerpt;

// Sets `is_cropped` unless the source is a pack, which comes whole. NULL on failure.
Source *excerpt_source_open(const TerrainRequest *request, const Excerpt *excerpt, bool *is_cropped,
                            Error *error);
