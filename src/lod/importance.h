// The resolution that a block of imagery deserves, after Ueno, Inatsuka, Uchino and Okuda.
#pragma once

#include "source/facts.h"

enum { IMPORTANCE_LEVELS = 4, MOST_REDUCTION = 3 };

// How many times a block's full resolution is halved: by class from 1, then from most important.
typedef struct {
    uint8_t reductions[CLASS_COUNT - 1][IMPORTANCE_LEVELS];
} ResolutionTable;

#define PAPERS_RESOLUTIONS                                                                         \
    ((ResolutionTable){{{0, 0, 1, 1}, {1, 2, 3, 3}, {3, 3, 3, 3}, {1, 2, 3, 3}}})

// The paper's V. `texel_pixels` is the width of a level-0 texel on screen if it faced the eye, and
// `facing` the share of its area that is left by its slant; their product stands for S / (d r).
double importance_value(Appearance appearance, double texel_pixels, double facing);
// 0 is the most important.
int32_t importance_level(double value);
// The finest level of the imagery that is allowed.
int32_t importance_reduction(const ResolutionTable *table, Appearance appearance, double value);
