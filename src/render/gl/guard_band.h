// Keeps the ground watertight on Mesa's software drivers.
//
// Once one triangle of a call needs clipping, they cull the others too before they snap vertices to
// the subpixel grid (draw_pipe_validate.c). A sliver that snapping would turn to face the eye is
// then lost, and leaves a pinhole. So ground that may be clipped is drawn with culling off, and the
// fragment shader discards its back faces. That is slower, and a viewport much larger than the
// picture makes it rare.
#pragma once

#include "render/draw_list.h"

#include <cglm/types.h>

// How many times a picture of this size fits between its own edge and the viewport's. May be 0.
int32_t guard_band_width(int32_t width, int32_t height, int32_t longest_viewport);
// The eye is in the bounds' coordinates, and the matrix takes positions relative to it.
bool guard_band_holds(const MeshBounds *bounds, Vec3 eye, mat4 view_projection);
