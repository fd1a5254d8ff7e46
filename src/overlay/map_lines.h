// A map's lines, and the outlines of its areas, on the ground and of one width on the screen.
#pragma once

#include "overlay/map_style.h"
#include "overlay/overlay.h"

// The layer is laid, and outlives it.
Overlay *map_lines_create(MapSheet sheet, const Grid *grid);
