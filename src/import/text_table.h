// Parses the two text formats for heights. No GDAL here, so that it can be fuzzed on its own.
#pragma once

#include <stdint.h>

#include "base/error.h"

typedef struct {
    int32_t width, height;
    double transform[6];
    float *heights; // NaN for voids; the caller frees it, even on failure
    char unit[48];  // of the heights, if a header names it
} TextGrid;

// Whether decoded text has an ESRI ASCII header near its start.
bool text_is_ascii_grid(const char *text);
// Both cut up `text` in place.
bool ascii_grid_parse(char *text, TextGrid *grid, Error *error);
bool xyz_parse(char *text, TextGrid *grid, Error *error);
