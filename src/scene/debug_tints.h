// Tints that show the viewer's workings on the ground. They change a patch's three colour planes.
#pragma once

#include "scene/texture_patch.h"

// A hue for each level.
void tint_by_level(const TexturePatch *patch, const SceneInputs *inputs, float *rgb);

// Red for outlined objects, yellow for mixed edges, blue for soft ones and green for clutter.
void tint_by_class(const TexturePatch *patch, float *rgb);
