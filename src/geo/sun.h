// Where the sun stands in the earth's sky.
#pragma once

#include "geo/body.h"

// Azimuth and elevation, as it is seen through the air, at a time in seconds since 1970. They are
// within two hundredths of a degree from 1950 to 2050.
void sun_position(double time_s, LatLon place, double sun_deg[2]);
