// What the user has asked to see: from where, and in what style.
#pragma once

#include "geo/camera.h"
#include "wavelet/weights.h"

typedef struct {
    Stitching stitching;
    double tolerance; // multiplies the error bound
    double exaggeration;
    double sun_deg[2]; // azimuth and elevation
    bool unlit, show_levels;
    bool occlusion; // leave ground coarse where other ground hides it
    bool force_levels;
    int32_t levels[3]; // if forced: the window's H, M and L, in each layer's own levels
} Look;

typedef struct {
    Look look;
    // The present view, and where it will be by the time that work begun now is on screen.
    Camera now, ahead;
    bool moving; // if not, `ahead` is `now` and nothing may depend on the past
} Sight;

// A view is widened by this much, so that a turn finds the ground beside it ready.
static inline double sight_margin_deg(const Sight *sight)
{
    return sight->moving ? 3 : 0.5;
}
