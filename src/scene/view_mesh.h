// One triangulation of all the ground, fitted to a view.
//
// A single quadtree spans every patch, and a vertex has one position wherever it is used, so the
// surface is closed by construction.
#pragma once

#include "mesh/quadtree.h"
#include "scene/patch_set.h"

typedef struct {
    MeshPoint place;
    Vec3 position;
    bool solid; // not over a void
} GroundPoint;

typedef struct {
    uint32_t points[3];
} GroundTriangle;

typedef struct {
    const PatchSet *patches;
    Quadtree tree;
    LIST(GroundPoint) points;
    LIST(GroundTriangle) triangles;
    uint32_t *firsts; // cell i has triangles firsts[i] up to firsts[i + 1]
} ViewMesh;

// On a worker, once the height patches are made. Texture patches need only be named. `slack`
// multiplies the error bound.
ViewMesh view_mesh_make(const PatchSet *patches, const View *view, double slack);
void view_mesh_free(ViewMesh *mesh);
