// A table with a row for each point, under a header that names latitude and longitude.
#pragma once

#include "track/track.h"

bool csv_track_begins(const char *text);
// The text is cut up in place.
bool csv_track_read(char *text, Track *track, Error *error);
// By its header alone. A grid has a third column, and no times if it is in latitude and longitude.
bool csv_track_may_be_grid(const char *text);
