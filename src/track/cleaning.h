// From a log as it was written to the way that was travelled.
#pragma once

#include "track/track.h"

// Takes out stray fixes, the jitter of rests and the receiver's noise, and breaks the line at
// jumps. Afterwards times never fall, and all points have one or none has; so too for altitudes.
// At least two points are left.
void track_clean(Track *track);
