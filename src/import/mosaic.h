// Several rasters as one, on the grid of the finest. Where they overlap, the finer one shows, and
// of equals the later, except where it has only its collar.
#pragma once

#include "base/memory.h"
#include "import/resample.h"

typedef struct {
    GeoRaster whole;
    LIST(Resampler *) pieces; // bottom first
    Rects extents;            // of those
    Rects occupied;           // by their data
} Mosaic;

// Neither the rasters nor the mosaic may move afterwards. Call mosaic_destroy even on failure.
bool mosaic_create(Mosaic *mosaic, GeoRaster *const *rasters, size_t count, int32_t workers,
                   Error *error);
void mosaic_destroy(Mosaic *mosaic);
