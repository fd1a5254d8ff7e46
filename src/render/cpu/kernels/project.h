// Vertices onto the screen, with their haze and light: what shaders/ground.vert does.
#pragma once

#include "render/cpu/kernels/arithmetic.h"

INLINE void find_shares(const Air *air, Vectors position, Floats *ground, Floats *haze)
{
    const Floats squared = dot(position, position), range = root(squared);
    const Floats climb =
        within((along(position, air->up) + squared * (0.5f / air->radius_m)) * air->thinning_per_m,
               -12, 12);
    const Floats density =
        pick(less(magnitude(climb), floats(0.01f)), floats(1), (1 - exponential(-climb)) / climb);
    Floats thickness = range * air->haze_per_m * density, light = floats(1);
    if (air->in_space > 0 || air->darkness > 0) {
        const Vectors outwards = {position.x - air->centre[0], position.y - air->centre[1],
                                  position.z - air->centre[2]};
        const Floats radius = root(dot(outwards, outwards)),
                     slant = most(-dot(outwards, position) / (radius * range), floats(0)) + 0.04f;
        thickness = thickness * (1 - air->in_space) + air->space_haze * air->in_space / slant;
        light = daylight(air, along(outwards, air->sun) / radius);
    }
    const Floats clear = exponential(-thickness);
    *ground = light * clear;
    *haze = light * (1 - clear);
}

INLINE Floats morphed(const Batch *batch, const float *fields, size_t stride, size_t axis)
{
    return load_floats(fields + (FIELD_FROM + axis) * stride) * (1 - batch->fade) +
           load_floats(fields + (FIELD_TO + axis) * stride) * batch->fade - batch->eye[axis];
}

// NaN is beyond them all.
INLINE Ints planes_beyond(const Pass *pass, Floats x, Floats y, Floats w)
{
    const Floats band = w * (float)GUARD_BAND;
    const Ints none = ints(0);
    return pick_ints(at_most(floats(pass->near_m), w), none, ints(BEYOND_NEAR)) |
           pick_ints(at_most(-band, x), none, ints(BEYOND_LEFT)) |
           pick_ints(at_most(x, band), none, ints(BEYOND_RIGHT)) |
           pick_ints(at_most(-band, y), none, ints(BEYOND_TOP)) |
           pick_ints(at_most(y, band), none, ints(BEYOND_BOTTOM));
}

INLINE Ints snapped(Floats subpixels, int32_t centre)
{
    return to_ints(rounded(within(subpixels, -GUARD_BAND, GUARD_BAND))) + centre;
}

static void project(const Pass *pass, const Batch *batch, const float *fields, size_t stride,
                    size_t count, const Projected *projected, ScreenVertex *screen)
{
    const Mip *to = batch->to->mips, *from = batch->from ? batch->from->mips : to;
    const uint32_t number = (uint32_t)(batch - pass->batches.items);
    for (size_t i = 0; i < count; i += LANES) {
        const float *field = fields + i;
        const Vectors position = {morphed(batch, field, stride, 0),
                                  morphed(batch, field, stride, 1),
                                  morphed(batch, field, stride, 2)};
        const Floats x = along(position, pass->projection[0]),
                     y = along(position, pass->projection[1]),
                     w = along(position, pass->projection[2]), depth = 1 / w;
        Floats ground, haze;
        find_shares(&pass->air, position, &ground, &haze);
        store_ints(projected->beyond + i, planes_beyond(pass, x, y, w));
        store_floats(projected->x + i, x);
        store_floats(projected->y + i, y);
        store_floats(projected->w + i, w);
        store_floats(projected->ground + i, ground);
        store_floats(projected->haze + i, haze);
        const Floats values[VALUE_COUNT] = {
            [VALUE_DEPTH] = depth,
            [VALUE_U] = load_floats(field + FIELD_TO_UV * stride) * (float)to->width * depth,
            [VALUE_V] = load_floats(field + (FIELD_TO_UV + 1) * stride) * (float)to->height * depth,
            [VALUE_GROUND] = ground * depth,
            [VALUE_HAZE] = haze * depth,
            [VALUE_FROM_U] =
                load_floats(field + FIELD_FROM_UV * stride) * (float)from->width * depth,
            [VALUE_FROM_V] =
                load_floats(field + (FIELD_FROM_UV + 1) * stride) * (float)from->height * depth};
        const Ints columns = snapped(x * depth, pass->centre[0]),
                   rows = snapped(y * depth, pass->centre[1]);
        for (size_t lane = 0; lane < LANES; lane++) {
            ScreenVertex *vertex = &screen[i + lane];
            for (int32_t value = 0; value < VALUE_COUNT; value++)
                vertex->values[value] = values[value][lane];
            vertex->x = columns[lane];
            vertex->y = rows[lane];
            vertex->batch = number;
        }
    }
}
