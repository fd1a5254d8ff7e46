// Playing a flight, or the tracks' replay, in the window.
#pragma once

#include "app/viewer/viewer.h"

#define REPLAY_HINT "Space plays the track; drag along the profile to move through it"

void playback_toggle(Viewer *viewer);
// Each frame, after the flight's time has moved on.
void playback_show(Viewer *viewer);
// Returns whether the cursor is on the profile, which it then holds until it is released.
bool playback_grab(Viewer *viewer);
// Moves the replay to where the cursor is along the profile, if it holds that.
void playback_scrub(Viewer *viewer);
void playback_release(Viewer *viewer);
