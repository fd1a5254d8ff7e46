// Haze and the sky, as the numbers that every back end draws them from.
#pragma once

#include "geo/camera.h"

typedef struct {
    float haze_colour[3];
    double haze_per_m;     // at the eye
    double thinning_per_m; // of height
    Vec3 sun;              // east, north and up
    double dip;            // the sine of the angle below level at which the sky ends
} Atmosphere;

typedef struct {
    double sun_deg[2];
    double lowest_m; // the lowest ground, as drawn
    double exaggeration;
    double far_side_m; // from the eye to where the ground ends; infinity if there is none
    bool clear;        // no haze
} Weather;

Atmosphere atmosphere_make(const Camera *camera, const Weather *weather);
