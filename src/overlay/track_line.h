// A replay's routes, on the ground or in the air, with their markers.
#pragma once

#include "overlay/overlay.h"
#include "overlay/replay_show.h"

// The show and its replay outlive it.
Overlay *track_line_create(const ReplayShow *show);
