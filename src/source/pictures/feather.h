// How much of a terrain shows near its rim and its voids, where it fades into its base.
#pragma once

#include "source/source.h"

// Turns a plane of 1 for data and 0 for none into shares, which rise from 0 at the data's edge to 1
// at `radius` inside it. Beyond the plane its edge repeats.
void feather_plane(float *plane, int32_t width, int32_t height, int32_t radius);

// The same for a whole layer, coarsely. Zero is a share of 1 everywhere.
typedef struct {
    float *shares;
    Rect samples;
    double scale; // from the source's heights to those samples
} Feather;

// It is this share of the data's breadth wide; or `wanted_m`, up to a quarter of it.
bool feather_make(const Source *source, LayerId layer, double share, double wanted_m,
                  Feather *feather, Error *error);
float feather_share(const Feather *feather, GridPoint point);
