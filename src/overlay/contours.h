// Contour lines of the ground that is shown. Every fifth is heavier, and where they would run
// together only those remain.
#pragma once

#include "overlay/overlay.h"

enum { CONTOURS_PER_INDEX = 5 };
#define CONTOUR_INK 0x4a2408ffU

Overlay *contours_create(double interval_m);
