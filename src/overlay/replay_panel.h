// A replay's readings and its height profile, along the foot of the picture.
#pragma once

#include "overlay/overlay.h"
#include "overlay/replay_show.h"

// The show and its replay outlive it.
Overlay *replay_panel_create(const ReplayShow *show);
// How much of a picture it takes, in pixels, margins included.
double replay_panel_height(Lens lens, double density);
// As last drawn: whether a pixel is on the profile, and the progress that a column stands for.
bool replay_panel_has_profile_at(const Overlay *panel, double x, double y);
double replay_panel_progress_at(const Overlay *panel, double x);
