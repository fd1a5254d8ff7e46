#include "render/atmosphere.h"

#include "base/numbers.h"

// Air at the lowest ground hides two thirds of a thing this far off, and thins over this height.
#define HAZE_DISTANCE_M 55e3
#define HAZE_HEIGHT_M 2600.0
// Below this the sky would be under the camera's feet.
#define DEEPEST_DIP 0.3

// The sky comes down to the terrain's far side, rather than leave a grey band between that and the
// earth's own horizon.
static double find_dip(const Camera *camera, const Weather *weather)
{
    const double dip = sin(acos(EARTH_RADIUS_M / (EARTH_RADIUS_M + fmax(camera->height_m, 0))));
    return fmax(dip,
                fmin((camera->height_m - weather->lowest_m) / weather->far_side_m, DEEPEST_DIP));
}

Atmosphere atmosphere_make(const Camera *camera, const Weather *weather)
{
    // From very high up the air is treated as deeper, which keeps the exponentials in range.
    const double above_m = camera->height_m - weather->lowest_m;
    const double height_m = fmax(HAZE_HEIGHT_M * weather->exaggeration, above_m / 10);
    const double haze =
        exp(-fmax(above_m, 0) / height_m) / HAZE_DISTANCE_M * fmin(1, HAZE_HEIGHT_M * 4 / height_m);
    const LocalAxes local = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    return (Atmosphere){.haze_colour = {0.76f, 0.83f, 0.91f},
                        .haze_per_m = weather->clear ? 0 : haze,
                        .thinning_per_m = 1 / height_m,
                        .sun = earth_direction(&local, weather->sun_deg[0], weather->sun_deg[1]),
                        .dip = find_dip(camera, weather)};
}
