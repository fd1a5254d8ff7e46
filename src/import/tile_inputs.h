// Web tiles as a pack's heights or imagery: which source, over what ground and at what zoom.
#pragma once

#include "import/provenance.h"
#include "import/request.h"
#include "import/tile_raster.h"
#include "source/pack/manifest.h"

enum { TILE_HEIGHTS, TILE_IMAGERY, TILE_ROLES };

// Zero has none.
typedef struct {
    const char *sources[TILE_ROLES]; // NULL where a layer is rasters, or absent
    bool has_imagery;                // --imagery names tiles, whether or not they are to be read
    json_t *catalogue;
    Web *web;
    TileRaster rasters[TILE_ROLES];
} TileInputs;

// Picks out the names that are tile sources. It asks no tile service yet.
bool tile_inputs_find(TileInputs *tiles, const Request *request, Provenance *provenance,
                      Error *error);
// Opens one of them over the ground of a frame, or all that it has if that is NULL. It says how
// many tiles that takes, refuses too many, and adds the source's credit to the manifest.
bool tile_inputs_open(TileInputs *tiles, int32_t role, const Request *request, Atlas *atlas,
                      const Frame *ground, Manifest *manifest, Error *error);
void tile_inputs_close(TileInputs *tiles);
