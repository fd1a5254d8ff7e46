// A table with a row for each point, under a header that names latitude and longitude.
#pragma once

#include "track/track.h"

bool csv_track_begins(const char *text);
// The text is cut up in place.
bool csv_track_read(char *text, Track *track, Error *error);
// Whether its header names latitude, longitude, and a time or a date.
bool csv_track_has_times(const char *text);
