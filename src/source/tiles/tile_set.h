// A pyramid of web tiles, decoded to heights or colours. Any number of threads may read at once.
#pragma once

#include "base/shared_cache.h"
#include "geo/body.h"
#include "source/tiles/mercator.h"
#include "source/tiles/tile_archive.h"

typedef struct {
    const char *name; // for messages
    bool is_heights;
    HeightEncoding encoding; // overrules the metadata
    const LatLon *near;      // or NULL: where to look, if the tiles do not say where they are
    Listener listener;
} TileSetOptions;

// Nothing in it changes once it is open.
typedef struct {
    TileArchive *archive;
    char *name;
    Area area;
    int32_t components; // 1 for heights, 3 for colours
    int32_t tile_size;
    // The coarsest zoom worth reading, and the finest that there may be. In coarser tiles than the
    // first, much of each pixel lies outside the bounds.
    int32_t zooms[2];
    HeightEncoding encoding;
    Listener listener;
    SharedCache *coded, *decoded;
    atomic_bool warned;
} TileSet;

// Reads a few tiles, to learn what the metadata leaves out. Takes over the archive. NULL on
// failure, with STATUS_INCOMPLETE if it is only the tiles that could not be had.
TileSet *tile_set_open(TileArchive *archive, const TileSetOptions *options, Error *error);
// NULL is allowed.
void tile_set_close(TileSet *set);

// The pixels lie within one tile. Sets `planes` to metres, or to red, green and blue, with NaN in
// the first plane for a void; or to NULL if there is no such tile. The caller frees it.
bool tile_set_read(TileSet *set, int32_t zoom, Rect pixels, const atomic_bool *cancelled,
                   float **planes, Error *error);
