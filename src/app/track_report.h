// What `info` says of a track.
#pragma once

#include "base/error.h"

// Reads it, and prints that as text or JSON.
bool track_report(const char *path, bool json, Error *error);
