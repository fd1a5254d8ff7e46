// The sun of --date, for a camera that moves.
#pragma once

#include "base/error.h"
#include "geo/body.h"

// Zero has no date.
typedef struct {
    bool dated;
    double time_s;
    LatLon first; // the place of the first view
} Daylight;

// Says so if the sun has set. Fails on any planet but the earth.
bool daylight_start(Daylight *daylight, Body body, LatLon place, Error *error);
// Leaves the sun as it is if there is no date. Light is baked into the ground, so the sun moves in
// steps: it is the true one at the first place, and within a degree or so of it anywhere else.
void daylight_place_sun(const Daylight *daylight, LatLon place, double sun_deg[2]);
