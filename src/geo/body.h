// A planet or moon, as an ellipsoid. Positions are from its centre, in metres. A place is held as
// its "up", the ellipsoid's unit normal there, which has no trouble at the poles or the date line.
#pragma once

#include <stdbool.h>

#include "geo/vector.h"

#define EARTH_RADIUS_M 6378137.0

typedef struct {
    double radius_m; // at the equator
    double flattening;
} Body;

#define WGS84 ((Body){EARTH_RADIUS_M, 1 / 298.257223563})

typedef struct {
    double lat_deg, lon_deg;
} LatLon;

typedef struct {
    Vec3 east, north, up;
} LocalAxes;

// On any of the ellipsoids and spheres that have been used for it.
bool body_is_earth(Body body);
Vec3 body_position(Body body, Vec3 up, double height_m);
// The inverse of body_position: returns the up, and sets the height.
Vec3 body_locate(Body body, Vec3 position, double *height_m);
// Stretches space along the axis, which makes the body a sphere of its equator's radius.
Vec3 body_to_sphere(Body body, Vec3 position);

// Over the surface, along the great circle.
double body_distance_m(Body body, Vec3 from_up, Vec3 to_up);

// `share` of the way along the great circle.
Vec3 up_between(Vec3 from, Vec3 to, double share);
Vec3 up_at(LatLon place);
LatLon lat_lon_of(Vec3 up);
LocalAxes axes_at(LatLon place);
// Azimuth is clockwise from north; elevation is above the horizontal.
Vec3 axes_direction(const LocalAxes *axes, double azimuth_deg, double elevation_deg);
double axes_azimuth_deg(const LocalAxes *axes, Vec3 direction);
