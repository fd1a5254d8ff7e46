#include "render/atmosphere.h"

#include "base/numbers.h"

// Air at the lowest ground hides two thirds of a thing this far off, and thins over this height.
#define HAZE_DISTANCE_M 55e3
#define HAZE_HEIGHT_M 2600.0
// Below this the sky would be under the camera's feet.
#define DEEPEST_DIP 0.3

// The sky is still as it is at the ground from an airliner, and black from the lowest orbit.
#define SPACE_BEGINS_M 12e3
#define SPACE_IS_M 160e3
// The limb's glow fades over this height, or from far off over a pixel or two.
#define LIMB_M 22e3
#define LIMB_SHARE 0.0016
// Light enough that coasts can still be made out.
#define NIGHT_LIGHT 0.1

static Vec3 blend(Vec3 a, Vec3 b, double share)
{
    return vec3_along(a, vec3_sub(b, a), share);
}

static Vec3 on_axes(const LocalAxes *axes, Vec3 v)
{
    return (Vec3){vec3_dot(v, axes->east), vec3_dot(v, axes->north), vec3_dot(v, axes->up)};
}

static void find_haze(const Camera *camera, const Weather *weather, Atmosphere *air)
{
    // From very high up the air is treated as deeper, which keeps the exponentials in range.
    const double above_m = camera->height_m - weather->lowest_m;
    const double height_m = fmax(HAZE_HEIGHT_M * weather->exaggeration, above_m / 10);
    air->thinning_per_m = 1 / height_m;
    if (weather->clear || !body_is_earth(camera->body))
        return;
    air->haze_per_m =
        exp(-fmax(above_m, 0) / height_m) / HAZE_DISTANCE_M * fmin(1, HAZE_HEIGHT_M * 4 / height_m);
    air->space_haze = 1.5 * HAZE_HEIGHT_M / HAZE_DISTANCE_M;
}

static void find_sky(const Camera *camera, const Weather *weather, Atmosphere *air)
{
    const Body body = camera->body;
    const Vec3 eye = body_to_sphere(body, camera->eye), up = vec3_unit(eye);
    const LocalAxes axes = {camera->axes.east, vec3_cross(up, camera->axes.east), up};
    const Vec3 rays[3] = {vec3_scale(camera->right, camera->tan_x),
                          vec3_scale(camera->up, camera->tan_y), camera->forward};
    for (int32_t i = 0; i < 3; i++)
        air->rays[i] = on_axes(&axes, body_to_sphere(body, rays[i]));
    air->sky_sun = on_axes(&axes, vec3_unit(body_to_sphere(body, air->sun)));
    const double radii = fmax(vec3_length(eye) / body.radius_m, 1),
                 tangent = sqrt(radii * radii - 1);
    air->limb[0] = radii;
    air->limb[1] = tangent;
    // The sky comes down to the terrain's far side, rather than leave a grey band between that and
    // the planet's own horizon.
    const double to_far_side =
        fmin((camera->height_m - weather->lowest_m) / weather->far_side_m, DEEPEST_DIP);
    air->dip = fmax(tangent / radii, to_far_side * (1 - air->in_space));
    // A ray that is this much above the horizon passes one limb's height over the ground.
    const double limb =
        fmax(LIMB_M, LIMB_SHARE * camera->height_m) / (body.radius_m * radii * fmax(tangent, 0.01));
    air->spread = 1 / mix(1 / 0.28, 1 / limb, air->in_space);
    air->falloff = 0.6 * air->in_space * air->in_space / limb;
}

Atmosphere atmosphere_make(const Camera *camera, const Weather *weather)
{
    const double in_space =
        smoothstep(0, 1,
                   (float)(log(fmax(camera->pose.altitude_m, 1) / SPACE_BEGINS_M) /
                           log(SPACE_IS_M / SPACE_BEGINS_M)));
    Atmosphere air = {.centre = vec3_scale(camera->eye, -1),
                      .radius_m = camera->body.radius_m,
                      .sun =
                          axes_direction(&camera->axes, weather->sun_deg[0], weather->sun_deg[1]),
                      .in_space = in_space,
                      .darkness = weather->clear ? 0 : in_space * (1 - NIGHT_LIGHT)};
    if (body_is_earth(camera->body)) {
        air.haze_colour = blend((Vec3){0.76, 0.83, 0.91}, (Vec3){0.52, 0.70, 0.98}, in_space);
        air.zenith_colour = (Vec3){0.20, 0.42, 0.80};
        air.below_colour = blend((Vec3){0.47, 0.57, 0.70}, (Vec3){0.10, 0.19, 0.36}, in_space);
        air.glare = 0.004 * (1 - in_space);
    }
    find_haze(camera, weather, &air);
    find_sky(camera, weather, &air);
    return air;
}
