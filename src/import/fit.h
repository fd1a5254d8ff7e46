// Finds a grid that puts a frame's samples where PROJ does, so that the viewer needs no PROJ.
#pragma once

#include "import/frame.h"
#include "source/pack/manifest.h"

typedef enum {
    FIT_NONE,
    FIT_REGION, // a lattice over no more ground than format 1 may hold
    FIT_WIDE_LATTICE,
    FIT_GRATICULE,
} Fit;

// Sets the manifest's grid and lattice, unless it is NULL. A frame with no place is a region.
Fit fit_frame(const Frame *frame, Manifest *manifest);
// The lowest and highest latitude of the rows of a frame that fits a graticule.
void fit_latitudes(const Frame *frame, double range_deg[2]);
