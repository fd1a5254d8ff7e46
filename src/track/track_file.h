// Track files of any format, known by their contents: GPX, FIT, TCX, IGC, KML, GeoJSON and CSV,
// also gzipped, or zipped as KMZ is.
#pragma once

#include <stdint.h>

#include "track/track.h"

typedef enum {
    TRACK_NONE,
    TRACK_LOG,   // a format that holds nothing else
    TRACK_MAP,   // KML or GeoJSON, which may as well be a map
    TRACK_TABLE, // CSV, which may as well be places, heights or a camera's flight
} TrackKind;

// From the start of the file alone. Anything that cannot be read is TRACK_NONE.
TrackKind track_file_kind(const char *path);

// Whether a table's rows lie on a lattice, as those of a DEM do, or else make no track.
bool track_file_is_grid(const char *path);

// Whether it is better played as one journey than shown as a map: it is a log, has times, or is one
// line. This reads all of it.
bool track_file_is_journey(const char *path);

// These give two points or more, as the file has them. The caller frees the track, even on failure.
bool track_parse(const uint8_t *data, size_t size, Track *track, Error *error);
// A track with no name of its own gets the file's.
bool track_read(const char *path, Track *track, const Listener *listener, Error *error);
