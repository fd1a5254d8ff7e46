// A first pass over the heights, which learns how to store them and what to put under their voids.
#pragma once

#include "pack_writer/raster.h"

typedef struct {
    float low, high;
    bool whole_numbers;
    uint64_t voids;
    int32_t cell; // samples across one cell of the overview; a power of two
    Rect cells;
    float *overview; // mean heights, with the voids filled; the caller frees it
} Survey;

// Fails if every sample is void.
bool survey_heights(const Raster *heights, int32_t threads, Progress *progress, Survey *survey,
                    Error *error);

float survey_estimate(const Survey *survey, int32_t x, int32_t y);
