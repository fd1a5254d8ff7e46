#include "geo/horizon.h"

#include "base/numbers.h"

Horizon horizon_make(Body body, Vec3 eye, double lowest_m)
{
    const Vec3 from_centre = body_to_sphere(body, eye);
    const double radius_m = body.radius_m + lowest_m, eye_m = vec3_length(from_centre);
    return (Horizon){body, vec3_unit(from_centre), radius_m,
                     radius_m > 0 && eye_m > radius_m ? acos(radius_m / eye_m) : PI};
}

bool horizon_hides(const Horizon *horizon, Vec3 point, double reach_m, double top_m)
{
    const Vec3 from_centre = body_to_sphere(horizon->body, point);
    const double length_m = vec3_length(from_centre), stretch = 1 / (1 - horizon->body.flattening);
    // The chord is a little shorter than the angle, which spares most callers the rest.
    const double chord = vec3_distance(vec3_scale(from_centre, 1 / length_m), horizon->towards_eye);
    if (reach_m * stretch >= length_m || chord < 0.6 * horizon->angle)
        return false;
    const double top_radius_m =
        fmax(horizon->body.radius_m + top_m + fabs(top_m) * (stretch - 1), horizon->radius_m);
    return 2 * asin(fmin(chord / 2, 1)) - asin(reach_m * stretch / length_m) >
           horizon->angle + acos(horizon->radius_m / top_radius_m);
}
