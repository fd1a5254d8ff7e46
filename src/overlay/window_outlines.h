// The outlines of every window's tiles, as thin white lines on the ground.
#pragma once

#include "scene/frame.h"

void window_outlines_draw(const Frame *frame, DrawList *list);
