// A map's areas, as a wash of colour on the ground.
#pragma once

#include "overlay/map_style.h"
#include "overlay/overlay.h"

// The layer is laid, and outlives it.
Overlay *map_areas_create(MapSheet sheet, const Grid *grid);
