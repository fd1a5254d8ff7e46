// The camera of a replay's film. It turns no faster than 25 degrees a second, keeps the markers in
// the safe area, and rises as far as it must to see them over the ground.
#pragma once

#include "geo/flight.h"
#include "replay/framing.h"
#include "replay/timeline.h"

// From time 0 to the timeline's end.
Flight director_flight(const Replay *replay, const Timeline *timeline, const Framing *framing);
