// Mountains made as real ones are: the land rises, and rivers cut it down.
#pragma once

#include "demo/field.h"

#define LAKE_LEVEL_M 600.0f

typedef struct {
    Field height_m;     // below LAKE_LEVEL_M under the lakes
    Field catchment_m2; // the area that drains through each cell
} Landscape;

// The caller frees both fields.
Landscape erode_landscape(int32_t size, float extent_m);
