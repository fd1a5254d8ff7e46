// The 3x3 window that matters now, in a corner of the viewer.
#pragma once

#include "engine/window_report.h"

// One tile of it, for the head-up display to draw.
typedef struct {
    char label[24]; // its role and level, and while that is on its way the level that has arrived
    Ink ink;        // 0 if it has no ground
} MapTile;

MapTile window_map_tile(const WindowReport *window, int32_t index);
// The eye, and a line from it to what it looks at. The map's tiles are `side` pixels wide.
void window_map_mark_eye(const WindowReport *window, Shapes *shapes, double left, double top,
                         double side);
