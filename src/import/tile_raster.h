// One zoom of a set of web tiles, over some ground, as a raster in Web Mercator.
#pragma once

#include "import/resample.h"
#include "source/tiles/tile_set.h"

typedef struct {
    GeoRaster geo;
    TileSet *set;
    int32_t zoom;
    Rect pixels;   // of the whole map; across the date line they run past its edge
    double unit_m; // of heights
} TileRaster;

// The whole map, as `side` pixels each way.
Frame tile_map_frame(const Crs *mercator, int32_t side);
// The pixels of a zoom that an area of the map touches.
Rect tile_pixels_of(const TileSet *set, int32_t zoom, Area area);
// The raster may not move afterwards. Where a tile is missing, coarser ones stand in for it.
void tile_raster_attach(TileRaster *raster, TileSet *set, const Crs *mercator, int32_t zoom,
                        Area area);
