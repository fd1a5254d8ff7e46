// From a tile of a raster to the whole numbers that are coded, with its gaps filled and its mask.
#pragma once

#include <stdatomic.h>

#include "pack_writer/height_code.h"
#include "pack_writer/layer_coder.h"

typedef struct {
    const Survey *survey;
    HeightCode code;
    Tally usual; // what is filled in stays within this range, or that of the ground beside it
    // Set, with an error, if a tile has a void and the survey has no estimates.
    atomic_bool needs_estimates;
} HeightTiles;

// Their context is a HeightTiles.
TileCoder tiles_code_heights;
GapFiller tiles_estimate_heights;
// It needs no context.
TileCoder tiles_code_imagery;
