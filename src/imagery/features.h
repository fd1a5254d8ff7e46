// What a block of imagery looks like, by the measures of Ueno, Inatsuka, Uchino and Okuda.
#pragma once

#include <stdint.h>

// The second moments of hue, saturation and value; the energy that diffusion removes; and the
// moments of hue and value between near pixels, the last as a share of the whole block's.
enum { CLASS_FEATURES = 6 };

typedef struct {
    float sharp_edges;     // the share of edges that are sharp, from 0 to 1
    float colour_variance; // of the histogram: near 0 for many colours, 1 for a single one
    float for_class[CLASS_FEATURES]; // as logarithms
} Features;

// Three planes from 0 to 255, end to end. Any thread may call.
Features features_measure(const float *rgb, int32_t width, int32_t height);
