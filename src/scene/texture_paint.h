// A texture patch's pixels: stitched imagery or height tints, lit, with their mips. Doing all that
// once on a worker leaves one texture fetch for each pixel.
#pragma once

#include "scene/texture_patch.h"

void texture_paint(TexturePatch *patch, const SceneInputs *inputs);
