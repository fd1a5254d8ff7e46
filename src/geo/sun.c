// The Astronomical Almanac's short formulas, and Saemundsson's for refraction.
#include "geo/sun.h"

#include "base/numbers.h"
#include "geo/timestamp.h"

// Noon on the first of January 2000.
#define EPOCH_S 946728000.0
// Lower than this, no part of it is seen, and the formula for refraction has no meaning.
#define SET_DEG (-1.0)

void sun_position(double time_s, LatLon place, double sun_deg[2])
{
    const double days = (time_s - EPOCH_S) / DAY_S, anomaly = radians(357.528 + 0.9856003 * days);
    const double longitude = radians(280.460 + 0.9856474 * days + 1.915 * sin(anomaly) +
                                     0.020 * sin(2 * anomaly)),
                 tilt = radians(23.439 - 4e-7 * days);
    const double ascension_deg = degrees(atan2(cos(tilt) * sin(longitude), cos(longitude))),
                 sidereal_deg = 280.46061837 + 360.98564736629 * days;
    const Vec3 sun =
        up_at((LatLon){degrees(asin(sin(tilt) * sin(longitude))), ascension_deg - sidereal_deg});
    const LocalAxes axes = axes_at(place);
    const double true_deg = degrees(asin(clamp(vec3_dot(sun, axes.up), -1, 1)));
    const double bent_deg =
        true_deg > SET_DEG ? 1.02 / 60 / tan(radians(true_deg + 10.3 / (true_deg + 5.11))) : 0;
    sun_deg[0] = axes_azimuth_deg(&axes, sun);
    sun_deg[1] = true_deg + fmax(bent_deg, 0);
}
