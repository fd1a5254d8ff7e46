// Where the eye is, what it sees, and how fine a detail it can tell apart.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "geo/body.h"

typedef struct {
    LatLon place;
    double altitude_m;  // on the DEM's datum, before exaggeration
    double heading_deg; // clockwise from true north
    double pitch_deg;   // -90 is straight down
} Pose;

typedef struct {
    int32_t width, height; // pixels
    double fov_deg;        // horizontal
} Lens;

#define DEFAULT_LENS ((Lens){1280, 720, 60})

typedef struct {
    Body body;
    Pose pose;
    Lens lens;
    double height_m; // altitude as drawn, after exaggeration
    Vec3 eye, right, up, forward;
    LocalAxes axes;
    double roll_deg;     // positive lowers the right side
    double tan_x, tan_y; // of half the field of view
} Camera;

// The four side planes of a view, through its eye. Normals point inwards.
typedef struct {
    Vec3 eye, normals[4];
} Frustum;

bool pose_equal(const Pose *a, const Pose *b);

// Exaggeration scales the eye's altitude with the ground, so a pose above ground stays above it.
Camera camera_make(Body body, Pose pose, Lens lens, double exaggeration);
// Of a camera that has no roll yet.
Camera camera_rolled(Camera camera, double roll_deg);
// With another's body, lens and roll.
Camera camera_like(const Camera *other, Pose pose, double exaggeration);
// The pose of an eye that is `range_m` from a point as drawn, and sees it at this heading and
// pitch, both as they are at the point.
Pose pose_facing(Body body, Vec3 point, double range_m, double heading_deg, double pitch_deg,
                 double exaggeration);
// The unit ray through a point of the picture; (0, 0) is its top left corner.
Vec3 camera_ray(const Camera *camera, double x, double y);
// Its inverse: x and y in the picture, and as z the distance along the line of sight. The first two
// mean nothing unless z is above 0.
Vec3 camera_project(const Camera *camera, Vec3 position);
Frustum camera_frustum(const Camera *camera, double margin_deg);

// Conservative: false means that no point of the shape is in view.
bool frustum_sees_sphere(const Frustum *frustum, Vec3 centre, double radius_m);
bool frustum_sees_hull(const Frustum *frustum, const Vec3 *points, int32_t count, double margin_m);

// The tolerable error per metre of distance: the tangent of the eye's acuity (one arc minute) or of
// one pixel's angle, whichever is larger, times `tolerance`.
double acuity_slope(Lens lens, double tolerance);
