// Pictures that are web tiles, or parts of them. Those coarser than the set's first zoom are made
// from it.
#pragma once

#include "source/pictures/map_frame.h"
#include "source/pictures/picture_feed.h"
#include "source/tiles/tile_set.h"

// The zoom, as a frame counts it, of the set's coarsest (0) or finest (1) tiles.
int32_t tile_feed_zoom(const TileSet *set, int32_t end);
// Takes over the set.
PictureFeed *tile_feed_create(TileSet *set, const MapFrame *frame);
