// What a file's values mean in metres upwards, from all that it and the options say.
#pragma once

#include "import/input.h"
#include "locate/import_options.h"

// metres = value * unit_m + zero_m
typedef struct {
    double unit_m; // below 0 for depths
    double zero_m;
    bool from_radii; // the file holds distances from the centre, and the zero takes the radius off
} HeightUnit;

bool height_unit_find(Input *input, int32_t band, const ImportOptions *options, HeightUnit *unit,
                      Error *error);
