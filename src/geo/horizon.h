// What the bulge of a planet hides from an eye.
#pragma once

#include "geo/body.h"

typedef struct {
    Body body;
    Vec3 towards_eye; // on the body made a sphere
    double radius_m;  // of what hides
    double angle;     // at the centre, from the eye to its horizon; pi if nothing is hidden
} Horizon;

// `lowest_m` is a height that no ground is below.
Horizon horizon_make(Body body, Vec3 eye, double lowest_m);
// Whether all ground within `reach_m` of a point, and no higher than `top_m`, is beyond it.
bool horizon_hides(const Horizon *horizon, Vec3 point, double reach_m, double top_m);
