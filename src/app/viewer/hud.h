// The head-up display: readings, a compass, the window's levels, messages and help.
#pragma once

#include "app/viewer/viewer.h"

void hud_draw(Viewer *viewer, DrawList *list);
