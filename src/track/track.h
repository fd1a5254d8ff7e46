// Where somebody went: a log, or a planned route.
#pragma once

#include "base/memory.h"
#include "geo/body.h"

// NaN marks what is not known.
typedef struct {
    LatLon place;
    double altitude_m;
    double time_s; // since 1970, or from any other zero
    bool starts;   // a new piece, not joined to the point before
} TrackPoint;

typedef LIST(TrackPoint) TrackPoints;

// A named waypoint.
typedef struct {
    LatLon place;
    char *name;
} Landmark;

// Zero is empty. Its text is UTF-8.
typedef struct {
    TrackPoints points;
    LIST(Landmark) landmarks;
    char *name;     // or NULL
    bool airborne;  // the file says that it is a flight
    bool has_areas; // the file also has polygons
    bool cut_short; // the file ends in the middle
} Track;

void track_free(Track *track);
// A second name, or a blank one, is ignored; so is a landmark with no name or place.
void track_set_name(Track *track, const char *name);
void track_add_landmark(Track *track, LatLon place, const char *name);

bool place_is_valid(LatLon place);
// Of a number as people write it; NaN if it is none.
double track_number(const char *text);
// Of a count of seconds, or of milliseconds since 1970.
double track_count_s(double count);
// Of a date and time, or such a count; NaN if it is neither.
double track_time_s(const char *text);
// From a time of day: the first such time that is not long before `last_s`, which may be NaN.
double track_time_after(double clock_s, double last_s);
