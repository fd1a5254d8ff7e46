#include "geo/earth.h"

#include "base/numbers.h"

#define FLATTENING (1 / 298.257223563)
#define ECCENTRICITY_SQUARED (FLATTENING * (2 - FLATTENING))

// The radius of curvature across the meridian.
static double normal_radius_m(Vec3 up)
{
    return EARTH_RADIUS_M / sqrt(1 - ECCENTRICITY_SQUARED * up.z * up.z);
}

Vec3 earth_up(LatLon place)
{
    const double lat = radians(place.lat_deg), lon = radians(place.lon_deg);
    return (Vec3){cos(lat) * cos(lon), cos(lat) * sin(lon), sin(lat)};
}

LatLon earth_lat_lon(Vec3 up)
{
    return (LatLon){degrees(atan2(up.z, hypot(up.x, up.y))), degrees(atan2(up.y, up.x))};
}

LocalAxes earth_axes(LatLon place)
{
    const double lon = radians(place.lon_deg);
    const Vec3 up = earth_up(place), east = {-sin(lon), cos(lon), 0};
    return (LocalAxes){east, vec3_cross(up, east), up};
}

Vec3 earth_position(Vec3 up, double height_m)
{
    const double radius_m = normal_radius_m(up);
    return (Vec3){(radius_m + height_m) * up.x, (radius_m + height_m) * up.y,
                  (radius_m * (1 - ECCENTRICITY_SQUARED) + height_m) * up.z};
}

Vec3 earth_locate(Vec3 position, double *height_m)
{
    // The normal meets the axis below the centre. Each pass gains two digits of where.
    Vec3 up = vec3_unit(position);
    for (int32_t pass = 0; pass < 7; pass++) {
        const double radius_m = normal_radius_m(up);
        const Vec3 from_axis = {position.x, position.y,
                                position.z + ECCENTRICITY_SQUARED * radius_m * up.z};
        *height_m = vec3_length(from_axis) - radius_m;
        up = vec3_unit(from_axis);
    }
    return up;
}

Vec3 earth_direction(const LocalAxes *axes, double azimuth_deg, double elevation_deg)
{
    const double azimuth = radians(azimuth_deg), elevation = radians(elevation_deg);
    const Vec3 level = vec3_along(vec3_scale(axes->east, sin(azimuth)), axes->north, cos(azimuth));
    return vec3_along(vec3_scale(level, cos(elevation)), axes->up, sin(elevation));
}

double earth_azimuth_deg(const LocalAxes *axes, Vec3 direction)
{
    return fmod(degrees(atan2(vec3_dot(direction, axes->east), vec3_dot(direction, axes->north))) +
                    360,
                360);
}
