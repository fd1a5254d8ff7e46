// The flight logs of gliders and paragliders.
#pragma once

#include "track/track.h"

bool igc_begins(const char *text);
// The text is cut up in place.
bool igc_read(char *text, Track *track, Error *error);
