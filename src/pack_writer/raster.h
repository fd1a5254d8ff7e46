// What the pack writer reads from, and how it reports progress.
#pragma once

#include "base/error.h"
#include "base/rect.h"

// Fills one plane of heights, or three of red, green and blue from 0 to 255, end to end. NaN in the
// first plane means no data. `samples` lies within the raster. Several workers call at once.
typedef bool RasterReader(void *context, Rect samples, int32_t worker, float *planes, Error *error);

typedef struct {
    int32_t width, height;
    RasterReader *read;
    void *context;
    Rect occupied; // there is no data outside this, and nothing there need be read
} Raster;

typedef struct {
    // Called between strips, from the caller's thread. Returning false stops the work.
    bool (*report)(void *context, double share_done);
    void *context;
    double done, total; // in samples read, over every pass
} Progress;

// The smallest rectangle that holds both. Either may be empty.
Rect rect_around(Rect a, Rect b);

// The whole 256x256 tiles that hold the occupied samples.
Rect raster_occupied_tiles(const Raster *raster);

// Reads one row of those tiles in parallel and hands each to `use`, on its worker.
typedef void TileUser(void *context, Rect tile, float *planes);
bool raster_read_strip(const Raster *raster, int32_t strip, int32_t threads, TileUser *use,
                       void *context, Progress *progress, Error *error);
