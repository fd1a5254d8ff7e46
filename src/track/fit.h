// Garmin's FIT activities and courses.
#pragma once

#include <stdint.h>

#include "track/track.h"

bool fit_begins(const uint8_t *data, size_t size);
bool fit_read(const uint8_t *data, size_t size, Track *track, Error *error);
