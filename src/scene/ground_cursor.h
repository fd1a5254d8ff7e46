// The ground's height at many points, quickly if each is near the last.
#pragma once

#include "scene/ground.h"

// For one frame, on one thread.
typedef struct {
    const Ground *ground;
    GridPoint first, last;
    const HeightPatch *patches[2]; // that were last used, of the fade's two ends
} GroundCursor;

GroundCursor ground_cursor_make(const Ground *ground);
// As ground_height_m.
double ground_cursor_height_m(GroundCursor *cursor, GridPoint point);
