// A first view and a flight for any terrain, from its index alone.
#pragma once

#include "geo/flight.h"
#include "pack/pack.h"

Pose overview_pose(const Pack *pack, Lens lens, double exaggeration);
// Twenty seconds, low over the ground, starting at `start` if that is not NULL.
Flight overview_flight(const Pack *pack, const Pose *start);
