// Tracks and maps that are dropped on the window. A thread of their own reads them and lays them on
// the terrain, so that the window stays alive.
#pragma once

#include "app/viewer/viewer.h"

// Returns whether the files may be tracks or maps, and if so starts on them.
bool additions_start(Viewer *viewer, const char *const *paths, int32_t count);
// Shows them if they are ready, or says what was wrong.
void additions_collect(Viewer *viewer);
// Before the terrain closes. It waits for the thread.
void additions_cancel(Viewer *viewer);
