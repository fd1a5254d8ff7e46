// Choosing what to load and draw. No OpenGL and no I/O: a camera and the index in, nodes out.
#pragma once

#include "lod/occlusion.h"
#include "lod/tile_windows.h"

typedef struct {
    Tree tree;
    Node node;
    double urgency; // how many times over the error bound the ground would be without it
    bool due;       // the present view needs it; otherwise it is wanted ahead of time or all round
    bool held;      // the camera is moving, and the previous plan wanted it
} Wish;

typedef struct {
    Windows windows;
    Focus focus;           // of the magnifier
    LIST(Wish) wishes;     // most urgent first, and parents before children; without the roots
    Map nodes[TREE_COUNT]; // each wanted node's number is 1 if it is due
    size_t bytes;          // the memory that they will take
    bool over_budget;      // finer nodes were left out for want of it
} Plan;

// While the view is moving, nodes of the `previous` plan are kept a little longer than they are
// needed. It may be NULL.
Plan plan_make(const TerrainIndex *index, const View *view, const OcclusionView *occlusion,
               const Plan *previous, size_t budget_bytes);
void plan_free(Plan *plan);

// A magnifier of the usual size on screen, round a point that is this far from the camera.
Focus magnifier_at(const Grid *grid, const Camera *camera, GridPoint point, double distance_m);

// Whether the present view needs a finer level anywhere in this leaf.
bool plan_is_finer(const Plan *plan, Tree tree, Leaf leaf);
