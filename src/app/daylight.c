#include "app/daylight.h"

#include "base/console.h"
#include "base/numbers.h"
#include "geo/sun.h"

#define STEP_DEG 2.0

bool daylight_start(Daylight *daylight, Body body, LatLon place, Error *error)
{
    if (!daylight->dated)
        return true;
    if (!body_is_earth(body))
        return FAIL_USAGE(error, "--date knows the sun only from the earth; give --sun");
    double sun_deg[2];
    daylight->first = place;
    daylight_place_sun(daylight, place, sun_deg);
    if (sun_deg[1] < 0)
        notice("at that --date the sun is %.1f degrees below the horizon at %.4f,%.4f", -sun_deg[1],
               place.lat_deg, place.lon_deg);
    return true;
}

void daylight_place_sun(const Daylight *daylight, LatLon place, double sun_deg[2])
{
    const LatLon first = daylight->first;
    if (daylight->dated)
        sun_position(
            daylight->time_s,
            (LatLon){
                clamp(first.lat_deg + STEP_DEG * round((place.lat_deg - first.lat_deg) / STEP_DEG),
                      -90, 90),
                first.lon_deg +
                    STEP_DEG * round(remainder(place.lon_deg - first.lon_deg, 360) / STEP_DEG)},
            sun_deg);
}
