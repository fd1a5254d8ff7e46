// One layer of a source, resampled onto the pictures of another grid.
#pragma once

#include "source/pictures/picture_feed.h"
#include "source/source.h"

typedef struct {
    const Source *from;
    LayerId layer;
    Grid grid;      // of the heights that the pictures go with
    int32_t shift;  // level 0 of the pictures has 2^shift pixels across each of its cells
    Area footprint; // of the source, in that grid
} Warp;

typedef struct {
    float *planes;     // as a Picture's
    GridPoint *points; // where each pixel lies among the source's heights
    bool adds_detail;  // to the next coarser level
} Warped;

// The source must outlive it.
void warp_init(Warp *warp, const Source *from, LayerId layer, const Grid *grid, int32_t shift);
// The pixels of a level that the footprint touches.
Rect warp_pixels(const Warp *warp, int32_t level);
// The coarsest level that loses nothing of the source's finest; it may be below 0.
int32_t warp_finest_level(const Warp *warp);
bool warp_read(const Warp *warp, int32_t level, Rect pixels, const atomic_bool *cancelled,
               Warped *out, Error *error);
void warped_free(Warped *warped);

// Pictures that are all the source's.
PictureFeed *warp_feed_create(const Source *from, LayerId layer, const Grid *grid, int32_t shift);
