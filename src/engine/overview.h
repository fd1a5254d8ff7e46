// A first view and a flight for any terrain, from its index alone.
#pragma once

#include "geo/flight.h"
#include "source/source.h"

Pose overview_pose(const Source *source, Lens lens, double exaggeration);
// Twenty seconds, low over the subject's ground, starting at `start` if that is not NULL.
Flight overview_flight(const Source *source, const Pose *start);

// The same; but a terrain that is set into a base is seen over whatever is in the way, with some of
// what is round it. It may wait for heights.
bool overview_find(const Source *source, Lens lens, double exaggeration, Pose *pose, Error *error);

// A light that suits the terrain, for a view that starts there.
void overview_sun(const Source *source, Pose pose, double sun_deg[2]);
