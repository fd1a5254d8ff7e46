// Where a camera must stand to have things in a given part of its picture.
#pragma once

#include "geo/camera.h"
#include "replay/replay.h"

// The part of the picture that is free of text, in shares of its width and height from the top
// left.
typedef struct {
    double left, top, right, bottom;
} SafeArea;

typedef struct {
    Lens lens;
    double exaggeration;
    SafeArea safe;
} Framing;

// A camera's axes with no place. `aim` is the unit ray through the spot where its subject belongs.
typedef struct {
    Vec3 right, up, forward, aim;
    double low[2], high[2]; // the safe area, as slopes along `right` and `up`
} Gaze;

// `elevation_deg` is the camera's, as its subject sees it.
Gaze gaze_make(const Framing *framing, const LocalAxes *axes, double heading_deg,
               double elevation_deg);
// How far back along the aim from a subject it must be, to have what lies at `offset` from that
// safe.
double gaze_range_m(const Gaze *gaze, Vec3 offset);
Pose gaze_pose(const Gaze *gaze, const Framing *framing, Body body, Vec3 eye);

// Points along all of a replay's routes. free(outline.points.items) releases it.
typedef struct {
    const Replay *replay;
    const Framing *framing;
    LIST(Lookout) points;
    Vec3 centre;
    LocalAxes axes;
    double radius_m;
} Outline;

typedef struct {
    Vec3 subject;
    double range_m; // the eye is this far back along the aim
} Shot;

Outline outline_make(const Replay *replay, const Framing *framing);
// The nearest shot that has all of it.
Shot outline_shot(const Outline *outline, const Gaze *gaze);
// The lowest good elevation from which next to none of it is hidden. `*cost` is near 0 if it then
// fills the picture, and more the smaller, steeper or further from north up the view is.
double outline_elevation_deg(const Outline *outline, double heading_deg, double *cost);

// The best view of all the routes.
Pose framing_overview(const Replay *replay, const Framing *framing);
