// The stitched heights of one leaf of the height tree, with what the mesher needs to know of them.
#pragma once

#include "mesh/lookup_table.h"
#include "scene/scene_inputs.h"

enum { HEIGHT_PATCH_DEPTH = 8 };

// A cell's error is its RMS, but at least this share of its largest, so that a lone spike counts.
#define PEAK_SHARE 0.25f

typedef struct {
    Fold fold;     // the diagonal that fits a cell better
    bool holed;    // some of it is void
    float error_m; // how much of the finer levels' detail its two triangles would drop
} CellError;

typedef struct {
    Leaf leaf;
    uint64_t hash; // equal for equal contents
    Rect samples;  // of the leaf's level, both edges included
    int32_t users;

    float *heights_m;
    float *solid; // at least 0 where there is ground; NULL if the patch has no voids
    // For cells 2^d samples wide, d from 1, as in CellError.
    float *errors_m[HEIGHT_PATCH_DEPTH + 1];
    uint8_t *folds[HEIGHT_PATCH_DEPTH + 1];
    bool *holed[HEIGHT_PATCH_DEPTH + 1]; // from d = 0; NULL as `solid` is
} HeightPatch;

// Names a patch, quickly. height_patch_make, on a worker, then fills it in.
HeightPatch *height_patch_create(const SceneInputs *inputs, Leaf leaf);
void height_patch_make(HeightPatch *heights, const SceneInputs *inputs);
void height_patch_destroy(HeightPatch *heights);
size_t height_patch_bytes(const HeightPatch *heights);

// Coordinates are level-0 height samples.
float height_patch_height_m(const HeightPatch *heights, double x, double y);
// The same, and quicker, for a point of a mesh.
float height_patch_point_m(const HeightPatch *heights, int32_t x, int32_t y);
// Has what the grandchildren of a cell will need brought into the cache.
void height_patch_prefetch(const HeightPatch *heights, int32_t cell_level, int32_t x, int32_t y);
bool height_patch_is_solid(const HeightPatch *heights, double x, double y);
// For the cell of 2^cell_level samples at (x, y).
CellError height_patch_error(const HeightPatch *heights, int32_t cell_level, int32_t x, int32_t y);
