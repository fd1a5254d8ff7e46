#include "render/gl/guard_band.h"

#include <cglm/mat4.h>

enum {
    WIDEST_BAND = 3,         // few parts of the ground reach further
    LONGEST_VIEWPORT = 8192, // a float then still has several bits below the subpixel grid's
};

int32_t guard_band_width(int32_t width, int32_t height, int32_t longest_viewport)
{
    const int32_t across =
        min_i32(longest_viewport, LONGEST_VIEWPORT) / max_i32(max_i32(width, height), 1);
    return min_i32(max_i32(across - 1, 0) / 2, WIDEST_BAND);
}

bool guard_band_holds(const MeshBounds *bounds, Vec3 eye, mat4 view_projection)
{
    const float inside = 0.999f; // the shader rounds differently
    for (int32_t corner = 0; corner < 8; corner++) {
        vec4 place = {0, 0, 0, 1}, clip;
        vec3_store(eye, place);
        for (int32_t axis = 0; axis < 3; axis++)
            place[axis] = (corner >> axis & 1 ? bounds->high : bounds->low)[axis] - place[axis];
        glm_mat4_mulv(view_projection, place, clip);
        if (fmaxf(fmaxf(fabsf(clip[0]), fabsf(clip[1])), -clip[2]) >= inside * clip[3])
            return false;
    }
    return true;
}
