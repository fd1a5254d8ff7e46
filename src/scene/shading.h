// Sunlight on the stitched heights.
#pragma once

#include "scene/scene_inputs.h"

// How much light falls on each sample of a level of the heights, from 0 to 1. The caller frees it.
//
// Where a level's weights fall, its light gives way to the coarser level's, interpolated. Slopes
// taken from the tapered heights alone would show the coarser level's facets, and disagree with the
// neighbour that is drawn from that level.
float *shading_light(const LayerStitcher *heights, int32_t level, Rect samples);
// The samples of a level nearest these that light can be found for.
Rect shading_clamp(const Stitcher *stitcher, int32_t level, Rect samples);
// The samples of that level which it depends on.
Rect shading_support(Rect samples);
// The light on level ground.
float shading_level_light(const ViewSettings *settings);
