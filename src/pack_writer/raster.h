// What the pack writer reads from, and how it reports progress.
#pragma once

#include "base/error.h"
#include "base/memory.h"
#include "base/rect.h"

typedef LIST(Rect) Rects;

// Fills one plane of heights, or three of red, green and blue from 0 to 255, end to end. NaN in the
// first plane means no data. `samples` lies within the raster. Several workers call at once.
typedef bool RasterReader(void *context, Rect samples, int32_t worker, float *planes, Error *error);

typedef struct {
    int32_t width, height;
    RasterReader *read;
    void *context;
    Rect occupied;       // there is no data outside this, and nothing there need be read
    const Rects *pieces; // likewise, and within it; NULL if no more is known
} Raster;

// Its pieces, or else the one rectangle that it occupies.
const Rect *raster_pieces(const Raster *raster, size_t *count);
// Picks squares from all over the data, from the top down and in few rows, so that a file that must
// be read in order or in whole rows costs little. They start a multiple of `lattice`, a power of
// two, from `origin` if there is room.
void raster_pick(const Raster *raster, int32_t side, const int32_t origin[2], int32_t lattice,
                 int32_t count, Rect *places);

// The smallest rectangle that holds both. Either may be empty.
Rect rect_around(Rect a, Rect b);
// The whole 256x256 tiles that hold the samples.
Rect rect_whole_tiles(Rect samples);

// Hands the tiles of a strip to workers, and stops at the first failure.
typedef bool TileJob(void *context, Rect tile, int32_t worker, Error *error);
bool for_each_tile(Rect strip, int32_t threads, TileJob *job, void *context, Error *error);

typedef struct {
    // Called between strips, from the caller's thread. Returning false stops the work.
    bool (*report)(void *context, double share_done);
    void *context;
    double done, total; // in samples coded, or their worth
} Progress;

// Surveying a sample takes about this share of the time that coding it does.
#define SURVEY_WORTH 0.2

// Fails if it is told to stop. It reports less than all, however much is added.
bool progress_add(Progress *progress, double done, Error *error);
