// The web's map: a square, with x and y from 0 at its north-west corner to 1.
#pragma once

#include "base/rect.h"
#include "source/tiles/tile_metadata.h"

// Across the date line, `right` is above 1.
Area mercator_area(Bounds bounds);
// Of a rectangle of tiles.
Bounds mercator_bounds(int32_t zoom, Rect tiles);
// The cells of a map that is `side` cells wide which an area touches.
Rect mercator_cells(Area area, double side);

// Those that lie wholly within it; there may be none.
Rect mercator_whole_cells(Area area, double side);
// Either may lie across the date line, here and in the next.
bool mercator_touches(Area a, Area b);
Area mercator_union(Area a, Area b);

// Whether tiles reach into every row and column of the zoom above's, or those are empty.
bool mercator_fills(Rect tiles, Rect coarser);
