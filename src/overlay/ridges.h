// The ridges that one frame's camera sees, roughly, so that what is well behind them is not drawn.
// It is a table of the steepest sight line so far, by direction and distance.
#pragma once

#include "geo/camera.h"
#include "scene/ground_cursor.h"

enum { RIDGE_COLUMNS = 96, RIDGE_RINGS = 72 };

// Zero is not yet surveyed.
typedef struct {
    bool surveyed, useful;
    Vec3 eye, right, ahead, up; // the middle two are level
    double spread;              // the tangent of half the table's width
    double first_m, per_doubling, margin;
    float slopes[RIDGE_RINGS][RIDGE_COLUMNS];
} Ridges;

void ridges_survey(Ridges *ridges, const Ground *ground, const Camera *camera);
// Whether all that is no higher than `top`, and within `radius_m` of it on the level, is hidden.
bool ridges_hide(const Ridges *ridges, Vec3 top, double radius_m);
