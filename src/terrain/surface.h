// What is drawn: vertices and indices that carry one shape into another as a fade runs from 0 to 1.
#pragma once

#include "terrain/shape.h"

// Positions are relative to the surface's origin, which is near the camera, so floats are enough.
typedef struct {
    float from[3], to[3];
    float from_uv[2], to_uv[2];
} Vertex;

// Triangles that share their textures, counter-clockwise from above.
typedef struct {
    const Patch *from, *to; // NULL for the wall round the outside of the data
    uint32_t first_index, index_count;
    float low[3], high[3]; // a box round both positions of its vertices
} Part;

typedef struct {
    Vec3 origin;
    LIST(Vertex) vertices; // until uploaded
    LIST(uint32_t) indices;
    LIST(Part) parts; // nearest first, as are the triangles in each
    uint32_t buffers; // once uploaded
} Surface;

// On a worker. The same shape twice gives a still surface.
Surface surface_make(const Shape *from, const Shape *to, const Camera *camera);
void surface_drop_geometry(Surface *surface);
