// The windows of the last step, as they are shown to the user. Levels are the imagery's.
#pragma once

#include "engine/engine.h"

// Tiles are in the raster's row order.
typedef struct {
    double tile_m;
    int32_t wanted[9], arrived[9];
    bool has_ground[9];
    double eye[2], focus[2]; // in tiles from the window's first corner
} WindowReport;

int32_t engine_window_count(const Engine *engine);
// The innermost whose centre holds what the camera looks at.
int32_t engine_main_window(const Engine *engine);
// 0 is the innermost.
WindowReport engine_window(const Engine *engine, int32_t index);
