// Lines in GeoJSON, with the times that converters put beside them.
#pragma once

#include "track/track.h"

bool geojson_begins(const char *text);
bool geojson_read(const char *text, Track *track, Error *error);
