// One triangulation of all the ground, fitted to a view.
//
// A single quadtree spans every patch, and a vertex has one position wherever it is used, so the
// surface is closed by construction.
#pragma once

#include "mesh/quadtree.h"
#include "terrain/patch.h"
#include "terrain/relief.h"

typedef struct {
    Vec3 position;
    bool solid; // not over a void
} GroundPoint;

typedef struct {
    const Manifest *manifest;
    double exaggeration;
    Map reliefs, patches; // by node_key of their areas
    Quadtree tree;        // no cell spans two reliefs or two patches
} Shape;

// On a worker, once the reliefs are made. Patches need only be named.
void shape_triangulate(Shape *shape, const Sight *sight);

// These take height samples within the ground.
GroundPoint shape_point(const Shape *shape, MeshPoint point);
Vec3 shape_position(const Shape *shape, GridPoint point);
// Before exaggeration. NaN over a void.
double shape_height_m(const Shape *shape, GridPoint point);
