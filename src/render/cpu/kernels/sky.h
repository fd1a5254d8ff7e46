// The sky's colour: what shaders/sky.frag does.
#pragma once

#include "render/cpu/kernels/arithmetic.h"

// What space and night leave of the sky's light.
INLINE Floats sky_light(const Air *air, Floats rise, Floats height, Floats towards_sun)
{
    const Floats ahead = -air->limb[0] * rise,
                 reach = ahead - root(most(ahead * ahead - air->limb[1] * air->limb[1], floats(0)));
    return exponential(most(height, floats(0)) * -air->falloff) *
           daylight(air,
                    air->limb[0] * air->sky_sun[2] + within(reach, 0, air->limb[1]) * towards_sun);
}

// For the picture's pixels (x, y).
static Ints sky_colours(const Air *air, Floats x, Floats y)
{
    static const float sunlight[3] = {1.0f, 0.98f, 0.92f};
    const Vectors ray = {x * air->rays[0][0] + y * air->rays[1][0] + air->rays[2][0],
                         x * air->rays[0][1] + y * air->rays[1][1] + air->rays[2][1],
                         x * air->rays[0][2] + y * air->rays[1][2] + air->rays[2][2]};
    const Floats per_length = 1 / root(dot(ray, ray)), rise = ray.z * per_length,
                 height = rise + air->dip, towards_sun = along(ray, air->sky_sun) * per_length,
                 from_sun = 1 - towards_sun,
                 away = magnitude(height) / (magnitude(height) + air->spread);
    const Floats light = air->falloff > 0 || air->darkness > 0
                             ? sky_light(air, rise, height, towards_sun)
                             : floats(1);
    const Floats glow =
        least(air->glare / (from_sun + 0.012f) + 0.00006f / (from_sun + 0.00001f), floats(1));
    const Mask above = less(floats(0), height);
    Floats channels[3];
    for (int32_t i = 0; i < 3; i++) {
        const Floats far = pick(above, floats(air->zenith_colour[i]), floats(air->below_colour[i]));
        channels[i] = 255 * mixed(mixed(floats(air->haze_colour[i]), far, away) * light,
                                  floats(sunlight[i]), glow);
    }
    return pack_colours((Colours){channels[0], channels[1], channels[2]});
}
