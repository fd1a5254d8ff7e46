// A map's buildings, as meshes. So they hide what is behind them, and are in a picture's ranges.
#pragma once

#include "features/map_layer.h"
#include "overlay/overlay.h"

// The layer is laid, and outlives it.
Overlay *buildings_create(const MapLayer *layer, const Grid *grid);
