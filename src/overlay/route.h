// A track laid on a terrain.
#pragma once

#include "geo/flight.h"

typedef struct {
    GridPoint point;
    double along_m; // from the start, on the map; gaps count
    bool starts;    // a new piece
} RoutePoint;

// free(route.items) releases it.
typedef LIST(RoutePoint) Route;

// Leaves out what lies far from the terrain, and fails if that is all of it.
bool route_read(const char *gpx_path, const Grid *grid, Route *route, Error *error);
// The route is not empty.
GridPoint route_point(const Route *route, double along_m);
