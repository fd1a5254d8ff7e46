// A raster as seen on another grid. Where the grids coincide, samples are copied untouched.
//
// The packer keeps the finer grid, so this only ever interpolates and needs no averaging.
#pragma once

#include "import/frame.h"
#include "pack_writer/raster.h"

typedef struct {
    Frame frame;
    Raster raster;
    int32_t components;
    RasterReader *read_without_collar; // as the raster's own; NULL if it can have none
} GeoRaster;

typedef struct Resampler Resampler;

// `from` must outlive it. Its edge samples stand for ground up to `margin` cells beyond its extent.
Resampler *resampler_create(const GeoRaster *from, const Frame *to, double margin, int32_t workers,
                            Error *error);
void resampler_destroy(Resampler *resampler);
// Where the source's first sample lies in the target, if the grids coincide; else (0, 0).
void resampler_origin(const Resampler *resampler, int32_t origin[2]);
Raster resampler_raster(Resampler *resampler);
// Reads as that raster does, but with gaps where the source has a collar.
bool resampler_read_without_collar(const Resampler *resampler, Rect samples, int32_t worker,
                                   float *planes, Error *error);
