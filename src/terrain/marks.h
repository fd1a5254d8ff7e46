// Tints that show the viewer's workings on the ground. They change a patch's three colour planes.
#pragma once

#include "terrain/patch.h"

// A hue for each level, and the innermost window in white.
void marks_show_levels(const Patch *patch, const Recipe *recipe, float *rgb);

// On the render loop, before the patch is painted.
void marks_find_classes(Patch *patch, const Catalogue *catalogue);
// Red for outlined objects, yellow for mixed edges, blue for soft ones and green for clutter.
void marks_show_classes(const Patch *patch, float *rgb);
