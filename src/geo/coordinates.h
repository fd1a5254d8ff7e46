// Coordinates as people paste them.
#pragma once

#include "geo/body.h"

// Takes decimal degrees, or degrees with minutes and seconds; signs or N, S, E and W; decimal
// commas; geo: URIs; and map links with @LAT,LON or #map=ZOOM/LAT/LON. Latitude is first unless
// letters say otherwise. Any text is safe. The numbers may be out of range.
bool coordinates_parse(const char *text, LatLon *place);
