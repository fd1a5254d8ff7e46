// A map's points: those with names as labels, and the others as dots.
#pragma once

#include "overlay/label_set.h"
#include "overlay/map_style.h"
#include "overlay/overlay.h"

// The layer is laid, and outlives both.
LabelSet *map_labels_create(MapSheet sheet, const Grid *grid);
Overlay *map_dots_create(MapSheet sheet, const Grid *grid);
