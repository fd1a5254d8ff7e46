// Cuts triangles to the near plane and the guard band.
#pragma once

#include "render/cpu/pass.h"

enum { MOST_CLIPPED_CORNERS = 3 + 5 }; // each plane can add one

typedef struct {
    double x, y, w; // subpixels from the picture's centre, times w
    double values[VALUE_COUNT];
    int64_t original; // the caller's name for a corner; -1 for one that clipping made
} ClipVertex;

// In place; the first three corners are the triangle. Returns how many there are now. Triangles
// that share an edge cut it at the very same point.
int32_t clip_triangle(ClipVertex corners[MOST_CLIPPED_CORNERS], double nearest_w);
