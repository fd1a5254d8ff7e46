// Turns rasters that already share a grid into the files of a pack.
#pragma once

#include "base/bytes.h"
#include "pack_writer/raster.h"
#include "source/pack/manifest.h"

// Band scale and offset for GDAL, which has no place for them inside a .jp2 file.
#define HEIGHT_SIDECAR_FILE "height.jp2.aux.xml"
#define MASK_SIDECAR_ENDING ".msk"

typedef struct {
    Raster heights;
    Raster imagery;            // `read` is NULL if there is none
    int32_t imagery_origin[2]; // where its source's first pixel lies in it
    double unit_m, zero_m;     // metres = height * unit_m + zero_m
    double step_m;             // height precision; 0 to choose
    bool fill_voids;
    Bytes geotiffs[2]; // GeoJP2 boxes for the heights and the imagery; may be empty
    int32_t threads;
    Progress progress;
} PackInput;

// The manifest comes with its CRS, grid, lattice, shift and quality, and is completed here. The
// folder exists and is empty. The files do not depend on the number of threads.
bool pack_write(const char *folder, PackInput *input, Manifest *manifest, Error *error);
