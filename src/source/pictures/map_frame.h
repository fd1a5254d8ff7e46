// A terrain's grid as one square of the web's map, so that its blocks are the map's own pictures.
// Here a zoom counts pictures of 256 pixels, whatever size the tiles are.
#pragma once

#include "source/terrain_info.h"
#include "source/tiles/tile_archive.h"

// Level-0 samples are counted in 32 bits, with room for textures two levels finer than the heights.
enum { FINEST_HEIGHT_ZOOM = 20, FINEST_IMAGERY_ZOOM = 22 };

typedef struct {
    TileId root;
    int32_t zooms[2]; // of level 0 of the heights, and of the imagery
} MapFrame;

// The smallest that holds the area, for layers that go to about these zooms.
MapFrame map_frame_holding(Area area, int32_t height_zoom, int32_t imagery_zoom);
// Sets the grid, with ground over the area, and the shift.
void map_frame_describe(const MapFrame *frame, Area area, TerrainInfo *info);
int32_t map_frame_zoom(const MapFrame *frame, LayerId layer, int32_t level);
TileId map_frame_picture(const MapFrame *frame, LayerId layer, BlockId id);
