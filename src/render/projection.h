// OpenGL's projection, as the back end and a program that draws beside it both need it.
#pragma once

#include "geo/camera.h"

// Column by column. Depth is -[10] + [14] / distance: there is no far plane. It is coarse far away,
// but ground is drawn nearest first, so of two equal depths the right one stays.
static inline void projection_matrix(const Camera *camera, double near_m, float out[16])
{
    const float furthest = 0.9999f;
    for (int32_t i = 0; i < 16; i++)
        out[i] = 0;
    out[0] = (float)(1 / camera->tan_x);
    out[5] = (float)(1 / camera->tan_y);
    out[10] = -furthest;
    out[11] = -1;
    out[14] = -(1 + furthest) * (float)near_m;
}
