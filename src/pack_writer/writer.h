// Turns rasters that already share a grid into the files of a pack.
//
// The files depend only on the rasters and options: not on the number of threads, nor on how the
// work was cut into parts or interrupted.
#pragma once

#include "base/bytes.h"
#include "base/parts.h"
#include "pack_writer/raster.h"
#include "source/pack/manifest.h"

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
    Listener listener;
    // An existing folder that keeps finished work, and holds none of other rasters or options. NULL
    // to keep none.
    const char *work_folder;
    bool is_join; // parts have done most of the work
} PackInput;

// The manifest comes with its CRS, grid, shift and quality. This checks the sizes against the
// limits and shapes the layers, as the other two also do first. It reads nothing.
bool pack_shape(const PackInput *input, Manifest *manifest, Error *error);
// Whether the pack has more than one unit of work in a layer, so that any could be kept.
bool pack_is_long(const Manifest *manifest);

// Does one share of the work, into the work folder.
bool pack_write_part(PackInput *input, Manifest *manifest, Share share, Error *error);
// Does whatever is not done, and completes the manifest. The folder exists and is empty.
bool pack_write(const char *folder, PackInput *input, Manifest *manifest, Error *error);
