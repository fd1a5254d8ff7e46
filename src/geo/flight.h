// A camera path through timed poses.
#pragma once

#include "base/memory.h"
#include "geo/camera.h"
#include "geo/grid.h"

typedef struct {
    double time_s;
    Pose pose;
} Waypoint;

// Times rise strictly. free(flight.items) releases it.
typedef LIST(Waypoint) Flight;

// A smooth path that passes through every waypoint, never overshoots one, and turns the short way
// round. It holds still before the first and after the last. The flight is not empty.
Pose flight_pose(const Flight *flight, double time_s);

#define FLIGHT_HEADER "time,lat,lon,alt,heading,pitch"

// Reads CSV with the columns time, lat, lon (or x, y in the grid's CRS), alt, heading and pitch, in
// any order. `text` is cut up in place.
// With no grid, x and y give a place of NaN.
bool flight_parse(char *text, const Grid *grid, Flight *flight, Error *error);
bool flight_read(const char *path, const Grid *grid, Flight *flight, Error *error);
bool flight_write(const char *path, const Flight *flight, Error *error);
