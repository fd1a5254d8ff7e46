// The WGS 84 ellipsoid. Positions are earth-centred, in metres. A place is held as its "up", the
// ellipsoid's unit normal there, which has no trouble at the poles or the date line.
#pragma once

#include "geo/vector.h"

#define EARTH_RADIUS_M 6378137.0

typedef struct {
    double lat_deg, lon_deg;
} LatLon;

typedef struct {
    Vec3 east, north, up;
} LocalAxes;

Vec3 earth_up(LatLon place);
LatLon earth_lat_lon(Vec3 up);
LocalAxes earth_axes(LatLon place);
Vec3 earth_position(Vec3 up, double height_m);
// The inverse of earth_position: returns the up, and sets the height.
Vec3 earth_locate(Vec3 position, double *height_m);
// Azimuth is clockwise from north; elevation is above the horizontal.
Vec3 earth_direction(const LocalAxes *axes, double azimuth_deg, double elevation_deg);
double earth_azimuth_deg(const LocalAxes *axes, Vec3 direction);
