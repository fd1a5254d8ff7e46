// An animated flight from one pose to another, however far apart.
#pragma once

#include "geo/camera.h"

typedef struct {
    Pose from, to;
    double duration_s;
    double lift_m; // how much higher it goes half way, so that both ends come into view
} Glide;

Glide glide_plan(Body body, Pose from, Pose to, double exaggeration);
// `share` of the duration, from 0 to 1.
Pose glide_pose(const Glide *glide, double share);
