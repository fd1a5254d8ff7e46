#include "geo/body.h"

#include "base/numbers.h"

static double eccentricity_squared(Body body)
{
    return body.flattening * (2 - body.flattening);
}

// The radius of curvature across the meridian.
static double normal_radius_m(Body body, Vec3 up)
{
    return body.radius_m / sqrt(1 - eccentricity_squared(body) * up.z * up.z);
}

Vec3 up_between(Vec3 from, Vec3 to, double share)
{
    const Vec3 aside = vec3_along(to, from, -vec3_dot(from, to));
    const double angle = atan2(vec3_length(aside), vec3_dot(from, to));
    // Between opposite points any way will do.
    const Vec3 towards =
        vec3_length(aside) > 1e-14 ? vec3_unit(aside) : axes_at(lat_lon_of(from)).north;
    return vec3_along(vec3_scale(from, cos(angle * share)), towards, sin(angle * share));
}

double body_distance_m(Body body, Vec3 from_up, Vec3 to_up)
{
    const int32_t steps = 1 + (int32_t)(200 * vec3_distance(from_up, to_up));
    double distance_m = 0;
    for (int32_t i = 0; i < steps; i++)
        distance_m +=
            vec3_distance(body_position(body, up_between(from_up, to_up, (double)i / steps), 0),
                          body_position(body, up_between(from_up, to_up, (i + 1.0) / steps), 0));
    return distance_m;
}

Vec3 up_at(LatLon place)
{
    const double lat = radians(place.lat_deg), lon = radians(place.lon_deg);
    return (Vec3){cos(lat) * cos(lon), cos(lat) * sin(lon), sin(lat)};
}

LatLon lat_lon_of(Vec3 up)
{
    return (LatLon){degrees(atan2(up.z, hypot(up.x, up.y))), degrees(atan2(up.y, up.x))};
}

LocalAxes axes_at(LatLon place)
{
    const double lon = radians(place.lon_deg);
    const Vec3 up = up_at(place), east = {-sin(lon), cos(lon), 0};
    return (LocalAxes){east, vec3_cross(up, east), up};
}

// Venus, the nearest in size, is 5% smaller.
bool body_is_earth(Body body)
{
    return fabs(body.radius_m / EARTH_RADIUS_M - 1) < 0.01;
}

Vec3 body_to_sphere(Body body, Vec3 position)
{
    return (Vec3){position.x, position.y, position.z / (1 - body.flattening)};
}

Vec3 body_position(Body body, Vec3 up, double height_m)
{
    const double radius_m = normal_radius_m(body, up);
    return (Vec3){(radius_m + height_m) * up.x, (radius_m + height_m) * up.y,
                  (radius_m * (1 - eccentricity_squared(body)) + height_m) * up.z};
}

Vec3 body_locate(Body body, Vec3 position, double *height_m)
{
    // The normal meets the axis below the centre. Each pass gains two digits of where.
    Vec3 up = vec3_unit(position);
    for (int32_t pass = 0; pass < 7; pass++) {
        const double radius_m = normal_radius_m(body, up);
        const Vec3 from_axis = {position.x, position.y,
                                position.z + eccentricity_squared(body) * radius_m * up.z};
        *height_m = vec3_length(from_axis) - radius_m;
        up = vec3_unit(from_axis);
    }
    return up;
}

Vec3 axes_direction(const LocalAxes *axes, double azimuth_deg, double elevation_deg)
{
    const double azimuth = radians(azimuth_deg), elevation = radians(elevation_deg);
    const Vec3 level = vec3_along(vec3_scale(axes->east, sin(azimuth)), axes->north, cos(azimuth));
    return vec3_along(vec3_scale(level, cos(elevation)), axes->up, sin(elevation));
}

double axes_azimuth_deg(const LocalAxes *axes, Vec3 direction)
{
    return fmod(degrees(atan2(vec3_dot(direction, axes->east), vec3_dot(direction, axes->north))) +
                    360,
                360);
}
