// Decides which cells a view needs: those whose dropped detail would pass the error bound.
#pragma once

#include "mesh/quadtree.h"
#include "scene/patch_set.h"

// `slack` multiplies the bound. No cell spans two patches of either kind.
Quadtree split_for_view(const PatchSet *patches, const View *view, double slack);
