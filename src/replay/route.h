// A clean track laid on a terrain.
#pragma once

#include "replay/relief.h"
#include "track/totals.h"

typedef enum { ALTITUDE_AUTO, ALTITUDE_GROUND, ALTITUDE_TRACK } AltitudeMode;

// An unbroken run of points over the terrain.
typedef struct {
    size_t first, last;
} RoutePiece;

// What a runner's watch would show at one point.
typedef struct {
    double along_m, climb_m;
    double altitude_m;
    double time_s; // NaN if the track has no times
} RouteReading;

typedef struct {
    const Track *track;
    size_t count;
    Site *sites;
    RouteReading *readings;
    bool *starts;
    // How far the marker has come. Ground that is not shown counts for little or nothing.
    double *way_m;
    LIST(RoutePiece) pieces;
    bool airborne; // it is drawn at its altitudes
    double lowest_m, highest_m;
} Route;

// The first step: finds the sites. Fails if none is on the terrain. The track must outlive the
// route, and the caller frees that even on failure.
bool route_locate(const Track *track, const Grid *grid, Route *route, Error *error);
// The second, once the ground round those is known: heights, pieces and the way.
bool route_settle(Route *route, const Source *source, const Relief *relief, AltitudeMode mode,
                  Error *error);
void route_free(Route *route);

// A place on a route is the number of a point and a fraction.
RouteReading route_reading(const Route *route, double place);
// Between pieces, this is on the straight line from one to the next.
Site route_site(const Route *route, Locator *locator, double place);
// Where a marker stands or flies.
double route_altitude_m(const Route *route, const Relief *relief, Site site, double place);

// In `count` values that never fall and lie `stride` bytes apart: the first place that has `value`.
double place_of_value(const double *values, size_t stride, size_t count, double value);
double value_at_place(const double *values, size_t stride, size_t count, double place);
