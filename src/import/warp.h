// A grid in degrees for a map whose own grid cannot be placed, such as an oval one of the world.
#pragma once

#include "import/frame.h"

// Covers all the ground that the frame shows, with cells like those at its middle.
bool warp_to_degrees(const Frame *frame, Frame *degrees, Error *error);
