// Cuts one view mesh by another. The pieces are flat in both, so moving their vertices carries one
// surface exactly into the other.
#pragma once

#include "scene/morph_mesh.h"
#include "scene/view_mesh.h"

// On a worker. The same view mesh twice gives a still one.
MorphMesh morph_mesh_make(const ViewMesh *from, const ViewMesh *to, const Camera *camera);
