// A route as a line on the ground that is being shown.
#pragma once

#include "overlay/overlay.h"
#include "overlay/route.h"

// The route outlives it, and may be empty or change between frames.
Overlay *track_line_create(const Route *route);
