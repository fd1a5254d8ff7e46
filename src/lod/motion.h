// Watches the camera from frame to frame, to tell where it is going.
#pragma once

#include "lod/view.h"

// Zero is a camera that has not been seen yet.
typedef struct {
    bool seen;
    Pose pose;
    double moved_s;  // when it last changed
    double rates[5]; // of the pose's numbers, per second
    bool moving;
} Motion;

void motion_track(Motion *motion, const Pose *pose, double now_s);
// Where it will be after `lead_s`, but no further away than `reach_m`.
Pose motion_predict(const Motion *motion, Body body, double lead_s, double reach_m);
