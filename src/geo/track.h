// A line on the earth, from a GPX file.
#pragma once

#include "base/memory.h"
#include "geo/body.h"

typedef struct {
    LatLon place;
    bool starts; // a new piece, not joined to the point before
} TrackPoint;

// free(track.items) releases it.
typedef LIST(TrackPoint) Track;

// Takes the points of every track, or if there is none, of every route. Their elevations are not
// used: the line is laid on the ground. `text` is as text_decode gives it.
bool track_parse(const char *text, Track *track, Error *error);
bool track_read(const char *path, Track *track, Error *error);
