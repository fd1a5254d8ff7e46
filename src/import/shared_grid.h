// The grid that a pack's two layers share: one corner, and cells a power of two apart.
#pragma once

#include "import/frame.h"

typedef struct {
    Frame heights, imagery;
    int32_t shift; // the imagery has 2^shift cells across a height cell
} SharedGrid;

// Covers the DEM. It keeps the finer raster's grid where that can be done, and gives the other
// cells no larger than its own. `imagery` is NULL if there is none.
bool shared_grid_choose(const Frame *dem, const Frame *imagery, SharedGrid *grid, Error *error);
// The error for imagery that shows none of the DEM. Returns false.
bool shared_grid_fail_apart(const Frame *dem, const Frame *imagery, Error *error);
