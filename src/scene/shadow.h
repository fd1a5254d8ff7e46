// Cast shadows. Each sample looks towards the sun: a few steps on its own level, the next stretch
// on the level above, and so on. Far ridges so cost little, and throw softer shadows.
#pragma once

#include "scene/scene_inputs.h"

// The share of the sun that reaches each of a level's samples. The caller frees it.
float *shadow_sunshine(const LayerStitcher *heights, int32_t level, Rect samples);
// Adds to `hash` whatever about the tiles decides that.
uint64_t shadow_hash(const LayerStitcher *heights, int32_t level, Rect samples, uint64_t hash);
