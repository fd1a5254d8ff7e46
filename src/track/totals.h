// How far and how high a clean track goes.
#pragma once

#include "track/track.h"

// NaN for what the track does not tell.
typedef struct {
    double length_m; // on the map; gaps between pieces do not count
    double climb_m;
    double duration_s;
} Totals;

Totals track_totals(const Track *track);

// Sums the rises of a series of heights, but not the wobbles. Zero is the start.
typedef struct {
    double climb_m;
    double turn_m; // the highest so far if it is rising, or else the lowest
    bool rising, begun;
} Climb;

// With `starts`, the way from the last height to this one does not count.
void climb_add(Climb *climb, double altitude_m, bool starts);
