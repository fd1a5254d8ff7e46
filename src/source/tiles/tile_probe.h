// Finding a pyramid's first tiles, when its metadata may be missing or wrong.
#pragma once

#include "geo/body.h"
#include "source/tiles/mercator.h"
#include "source/tiles/tile_archive.h"

// Any number of threads call it at once. `found` is false if there is no such tile.
typedef bool TileFinder(void *context, TileId id, bool *found, Error *error);

typedef struct {
    Area area;
    int32_t zooms[2];   // that the pyramid lies within
    const LatLon *near; // or NULL
    TileFinder *find;
    void *context;
} TileProbe;

// Finds a sound tile of the zoom to start from: the coarsest in which the area is half a tile wide,
// or the nearest to it that can be had. Fails with STATUS_INCOMPLETE if tiles could not be read.
bool tile_probe(const TileProbe *probe, TileId *sample, Error *error);
