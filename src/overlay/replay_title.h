// A replay's title: large over the whole route, with its date or its totals, and small in between.
// Several tracks are listed in their colours.
#pragma once

#include "overlay/overlay.h"
#include "overlay/replay_show.h"

// The show and its replay outlive it.
Overlay *replay_title_create(const ReplayShow *show);
// How much of a picture a large title of one line takes, in pixels.
double replay_title_height(Lens lens);
