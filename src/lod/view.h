// What the user has asked to see: from where, and in what style.
#pragma once

#include "geo/camera.h"
#include "lod/importance.h"
#include "mesh/focus.h"
#include "wavelet/weights.h"

// It is hashed as bytes, so that no field can be forgotten, and so it may have no gaps.
#pragma GCC diagnostic push
#pragma GCC diagnostic error "-Wpadded"
typedef struct {
    Stitching stitching;
    double tolerance; // multiplies the error bound
    double exaggeration;
    double sun_deg[2]; // azimuth and elevation
    Focus focus;
    ResolutionTable resolutions; // if by importance
    int32_t levels[3];           // if forced: the window's H, M and L, in each layer's own levels
    bool unlit, shadows, show_levels, show_classes;
    bool by_importance;
    bool magnifier;      // with no focus set, it follows the line of sight
    bool occlusion;      // leave ground coarse where other ground hides it
    bool strict_heights; // the bound holds at every point, and not only for the RMS
    bool force_levels;
    bool wavelet_criterion; // the mesher goes by wavelet coefficients, and not by its triangles'
                            // error
    bool show_slope;
    bool show_contours; // they magnify a height's error on gentle ground, so no detail is too small
} ViewSettings;
#pragma GCC diagnostic pop

typedef struct {
    ViewSettings settings;
    // The present view, and where it will be by the time that work begun now is on screen.
    Camera now, ahead;
    double anisotropy; // the most probes that the back end takes for a slanted pixel
    bool moving;       // if not, `ahead` is `now` and nothing may depend on the past
} View;

// With no sun yet.
ViewSettings settings_default(void);
uint64_t settings_hash(const ViewSettings *settings);
// Leaves out the settings that only choose levels and triangles, and so change no patch.
uint64_t settings_hash_for_patches(const ViewSettings *settings);
// How many times smaller than usual height errors are kept.
double settings_strictness(const ViewSettings *settings);
// Under a magnifier, height errors count for more inside it and for less outside.
double magnifier_gain(const Focus *focus, double x, double y, double reach);
// A view is widened by this much, so that a turn finds the ground beside it ready.
double view_margin_deg(const View *view);
