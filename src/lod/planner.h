// Choosing what to load and draw: a view and the index in, wishes out. No I/O and no threads.
#pragma once

#include "lod/occlusion.h"
#include "lod/tile_windows.h"

typedef struct {
    Tree tree;
    Node node;
    double urgency; // by how many levels its tile would be too coarse without it
    bool due;       // the present view would break the bound without it
} Wish;

// The windows of both trees.
typedef struct {
    LineOfSight line;
    Focus magnifier;
    Windows windows[TREE_COUNT];
    Map needed[TREE_COUNT]; // by the present view; this tells what is due, and decides no level
    int32_t shrinks;        // how often the windows were made smaller, for want of memory
} WindowLayout;

typedef struct {
    WindowLayout layout;
    LIST(Wish) wishes;     // most urgent first, and parents before children; without the roots
    Map nodes[TREE_COUNT]; // each wanted node's number is 1 if it is due
    size_t bytes;          // the memory that they will take
} Plan;

// While the view is moving, what the `previous` plan had is kept a little longer than it is needed.
// It may be NULL.
Plan plan_make(const TerrainIndex *index, const View *view, const OcclusionView *occlusion,
               const Plan *previous, size_t budget_bytes);
// Makes the wishes again, for windows that the caller has changed.
void plan_follow_windows(Plan *plan, const TerrainIndex *index, const View *view,
                         const OcclusionView *occlusion);
void plan_free(Plan *plan);

// Whether the present view needs a finer level anywhere in this leaf.
bool plan_is_finer(const Plan *plan, Tree tree, Leaf leaf);
