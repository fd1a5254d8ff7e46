// The window's prompt for a place. A thread of its own finds the place and a view of it, and the
// camera then glides there. Nothing is sent until Enter.
#pragma once

#include "app/viewer/viewer.h"

void prompt_open(Viewer *viewer);
// While it is open, it has the keyboard. Keys are GLFW's.
void prompt_take_character(Viewer *viewer, uint32_t character);
void prompt_take_key(Viewer *viewer, int key, int modifiers);
// Starts the glide if a search has ended, or says what was wrong.
void prompt_collect(Viewer *viewer);
// Before the terrain closes. It waits for the thread.
void prompt_cancel(Viewer *viewer);
