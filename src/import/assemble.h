// From the user's files to two rasters on a shared grid.
#pragma once

#include "demo/demo.h"
#include "import/dem.h"
#include "import/mosaic.h"
#include "import/picture.h"
#include "import/tile_inputs.h"
#include "pack_writer/writer.h"

typedef struct {
    Atlas atlas;
    Provenance provenance;
    Demo *demo;
    TileInputs tiles;
    Library *library;
    Inputs dem_inputs, picture_inputs;
    Dem *dems;
    Picture *pictures;
    Mosaic heights, imagery;
    GeoRaster level_ground; // under a photo that comes alone
    Resampler *resamplers[2];
} Assembly;

// Sets the input's rasters and unit, and the manifest's grid and shift. The rasters are valid
// until assembly_destroy, which is called even on failure. The assembly starts as zeros.
bool assemble(Assembly *assembly, const Request *request, PackInput *input, Manifest *manifest,
              Error *error);
void assembly_destroy(Assembly *assembly);
