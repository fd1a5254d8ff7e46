// A good view of some ground.
#pragma once

#include "geo/camera.h"
#include "source/source.h"

typedef struct {
    LatLon place;
    double range_m; // from the eye; 0 to suit the terrain's detail
} Target;

// It has the target in the middle of the picture, with nothing in the way. It reads heights, so it
// waits; any thread may call. Fails for a place that is off the terrain.
bool look_at_pose(const Source *source, Target target, double exaggeration, Pose *pose,
                  Error *error);
