// Where to look at a terrain whose extent is mostly empty: scattered surveys, a corridor or a
// strip.
#pragma once

#include "source/source.h"

// A square of samples that has a fair share of ground, and whose middle is in a block with some.
// False if the whole extent will do. It reads the index, so it waits.
bool densest_ground_find(const Source *source, Rect *square);
