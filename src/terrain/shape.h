// One triangulation of all the ground, fitted to a view.
//
// A single quadtree spans every patch, and a vertex has one position wherever it is used, so the
// surface is closed by construction.
#pragma once

#include "mesh/quadtree.h"
#include "terrain/patch.h"
#include "terrain/relief.h"

typedef struct {
    MeshPoint place;
    Vec3 position;
    bool solid; // not over a void
} GroundPoint;

typedef struct {
    uint32_t points[3];
} GroundTriangle;

typedef struct {
    const Manifest *manifest;
    double exaggeration;
    double slack;         // multiplies the error bound
    Map reliefs, patches; // by node_key of their areas
    Quadtree tree;        // no cell spans two reliefs or two patches
    LIST(GroundPoint) points;
    LIST(GroundTriangle) triangles;
    uint32_t *firsts; // cell i has triangles firsts[i] up to firsts[i + 1]
} Shape;

// On a worker, once the reliefs are made. Patches need only be named.
void shape_triangulate(Shape *shape, const Sight *sight);
void shape_free_triangles(Shape *shape);

// At a point within the ground, from the reliefs rather than the triangles, and before
// exaggeration. NaN over a void.
double shape_height_m(const Shape *shape, GridPoint point);
