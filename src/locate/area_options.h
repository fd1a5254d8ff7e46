// Which part of a larger source `pack` and `mesh` take.
#pragma once

#include "base/options.h"

typedef struct {
    double bounds[4]; // west, south, east and north in degrees, or NaN; west is greater across the
                      // date line
    int32_t zoom;     // or NOT_CHOSEN
    bool offline;
} AreaOptions;

// Also sets the defaults.
OptionGroup area_options_group(AreaOptions *options, Words *echo);
bool area_options_check(const AreaOptions *options, Error *error);
bool area_has_bounds(const AreaOptions *options);
