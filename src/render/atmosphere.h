// Haze, daylight and the sky, as the numbers that every back end draws them from. The formulas that
// use them are in shaders/ground.vert and shaders/sky.frag.
#pragma once

#include "geo/camera.h"

typedef struct {
    // Of the ground. Directions are on the planet's axes.
    Vec3 haze_colour;
    double haze_per_m;     // at the eye
    double thinning_per_m; // of height
    Vec3 centre;           // of the planet, from the eye
    double radius_m;
    Vec3 sun;
    // From 0 in the air to 1 in space, where haze follows the slant of the ground, and night shows.
    double in_space;
    double space_haze; // the optical depth of the air, straight down
    double darkness;   // how much of the light is lost at night

    // Of the sky, with the planet made a sphere. Directions are east, north and up from the eye.
    Vec3 rays[3]; // the ray through (x, y), each from -1 to 1, is x * [0] + y * [1] + [2]
    Vec3 sky_sun;
    Vec3 zenith_colour, below_colour;
    double dip;     // the sine of the angle below level at which the sky ends
    double spread;  // how far above that, in the same measure, the haze's colour is half gone
    double falloff; // how fast the sky darkens above it
    double glare;   // of the air round the sun
    double limb[2]; // from the eye to the centre and to the horizon, in radii
} Atmosphere;

typedef struct {
    double sun_deg[2]; // azimuth and elevation at the eye
    double lowest_m;   // the lowest land, as drawn
    double exaggeration;
    double far_side_m; // from the eye to where the ground ends; infinity if it does not
    bool clear;        // no haze and no night on the ground
} Weather;

// Only the earth has air.
Atmosphere atmosphere_make(const Camera *camera, const Weather *weather);
