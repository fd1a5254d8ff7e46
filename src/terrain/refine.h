// Decides which cells a view needs: those whose dropped detail would pass the error bound.
#pragma once

#include "terrain/shape.h"

// Uses the shape's reliefs and patches.
Quadtree refine_for_sight(const Shape *shape, const Sight *sight);
