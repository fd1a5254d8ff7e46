// What the user has asked to see: from where, and in what style.
#pragma once

#include "geo/camera.h"
#include "mesh/focus.h"
#include "terrain/importance.h"
#include "wavelet/weights.h"

typedef struct {
    Stitching stitching;
    double tolerance; // multiplies the error bound
    double exaggeration;
    double sun_deg[2]; // azimuth and elevation
    bool unlit, shadows, show_levels, show_classes;
    bool by_importance;
    ResolutionTable resolutions; // if so
    // A magnifier that is on, with no focus set, follows the line of sight.
    bool magnifier;
    Focus focus;
    bool occlusion;      // leave ground coarse where other ground hides it
    bool strict_heights; // the bound holds at every point, and not only for the RMS
    bool force_levels;
    int32_t levels[3]; // if forced: the window's H, M and L, in each layer's own levels
} Look;

typedef struct {
    Look look;
    // The present view, and where it will be by the time that work begun now is on screen.
    Camera now, ahead;
    bool moving; // if not, `ahead` is `now` and nothing may depend on the past
} Sight;

// How many times smaller than usual height errors are kept.
static inline double look_strictness(const Look *look)
{
    return look->strict_heights ? 8 : 1;
}

// Under a magnifier, height errors count for more inside it and for less outside.
static inline double magnifier_gain(const Focus *focus, double x, double y, double reach)
{
    return focus_is_set(focus) ? mix(0.3, 5, focus_weight(focus, x, y, reach)) : 1;
}

// A view is widened by this much, so that a turn finds the ground beside it ready.
static inline double sight_margin_deg(const Sight *sight)
{
    return sight->moving ? 3 : 0.5;
}
