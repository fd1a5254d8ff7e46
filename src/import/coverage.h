// Finds the pieces of a huge raster that are stored, so that its empty space is never read.
#pragma once

#include <gdal.h>

#include "pack_writer/raster.h"

// Leaves `pieces` empty unless the raster is huge and mostly not there, as a VRT of far-flung files
// or a sparse GeoTIFF is.
void coverage_find(GDALDatasetH dataset, Rects *pieces);
// Sets NaN outside the pieces.
void coverage_blank(const Rects *pieces, Rect samples, float *plane);
