// From a surface to a solid that can be printed: closed, with two faces on every edge.
#pragma once

#include "export/model.h"

// Where pieces of ground meet at only a vertex, gives each its own, a little way inside it. Their
// walls would otherwise share one edge between four faces.
void model_part_pinches(Model *model);
// Adds walls along every open edge, and a flat base this far under the lowest vertex. `convex` says
// that there are no voids, so that the base can be a fan.
void model_make_solid(Model *model, double thickness, bool convex);
