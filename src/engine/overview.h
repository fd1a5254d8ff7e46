// A first view and a flight for any terrain, from its index alone.
#pragma once

#include "engine/look_at.h"
#include "geo/flight.h"
#include "source/source.h"

Pose overview_pose(const Source *source, Lens lens, double exaggeration);
// Twenty seconds, low over the ground, starting at `start` if that is not NULL.
Flight overview_flight(const Source *source, const Pose *start);

// For a terrain among others, which may be in the way: all of it, with some of what is round it.
Target overview_target(const Source *source);
