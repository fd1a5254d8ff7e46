// The stitched heights of one leaf of the ground tree, with what the mesher needs to know of them.
#pragma once

#include "terrain/recipe.h"

enum { RELIEF_DEPTH = 8 };

// A cell's error is its RMS, but at least this share of its largest, so that a lone spike counts.
#define PEAK_SHARE 0.25f

typedef struct {
    Leaf leaf;
    uint64_t hash; // equal for equal contents
    Rect samples;  // of the leaf's level, both edges included
    int32_t users;

    float *heights_m;
    float *solid; // at least 0 where there is ground; NULL if the pack has no voids
    // For cells 2^d samples wide, d from 1: how much of the finer levels' detail two triangles
    // would drop, in metres. Negative if the rising diagonal drops less.
    float *errors_m[RELIEF_DEPTH + 1];
} Relief;

// Names a relief, quickly. relief_make, on a worker, then fills it in.
Relief *relief_create(const Recipe *recipe, Leaf leaf);
void relief_make(Relief *relief, const Recipe *recipe);
void relief_destroy(Relief *relief);
size_t relief_bytes(const Relief *relief);

// Coordinates are level-0 height samples.
float relief_height_m(const Relief *relief, double x, double y);
bool relief_is_solid(const Relief *relief, double x, double y);
// As in errors_m, for the cell of 2^cell_level samples at (x, y). Its sign is meaningful even at 0.
float relief_error_m(const Relief *relief, int32_t cell_level, int32_t x, int32_t y);
