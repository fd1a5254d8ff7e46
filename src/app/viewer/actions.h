// What the viewer's keys and dropped files do.
#pragma once

#include "app/viewer/viewer.h"

void action_for_character(Viewer *viewer, uint32_t character);
void action_measure_to(Viewer *viewer, Spot spot);
void action_open_files(Viewer *viewer, const char *const *paths, int32_t count);
