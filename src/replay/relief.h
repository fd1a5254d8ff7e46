// The heights round some tracks, read once, for planning where a camera can go.
#pragma once

#include "geo/site.h"
#include "source/source.h"

typedef struct {
    int32_t level;
    Rect samples; // which may run past the edge of a grid that wraps
    float *heights_m;
} ReliefMap;

typedef struct {
    const Grid *grid;
    double middle_x;   // columns are taken a whole number of turns from theirs, to be near this
    ReliefMap maps[2]; // the tracks' own ground, finely; and its surroundings
} Relief;

// Round the box from `low` to `high`, for a camera that keeps at least `nearest_m` away. It waits
// for the source. The caller frees it, even on failure.
bool relief_read(const Source *source, GridPoint low, GridPoint high, double nearest_m,
                 Relief *relief, Error *error);
void relief_free(Relief *relief);
// The height at one point from the source itself, as finely as anybody stands on it. NaN if there
// is none.
bool relief_read_point(const Source *source, GridPoint point, double *height_m, Error *error);

// NaN beyond the terrain or over a void.
double relief_height_m(const Relief *relief, GridPoint point);

// Somewhere on or over the ground, to look round from.
typedef struct {
    Site site;
    Vec3 position; // as drawn
    double height_m, exaggeration;
    LocalAxes axes;
    GridPoint per_east, per_north; // steps of the grid to a metre
} Lookout;

Lookout relief_lookout(const Relief *relief, Site site, double altitude_m, double exaggeration);
GridPoint lookout_point(const Lookout *lookout, double azimuth_deg, double distance_m);
// The elevation of the highest ground within `distance_m` in one direction; -90 if there is none.
double relief_horizon_deg(const Relief *relief, const Lookout *lookout, double azimuth_deg,
                          double distance_m);
// By how many degrees the line to an eye passes over the ground.
double relief_clearance_deg(const Relief *relief, const Lookout *lookout, Vec3 eye);
