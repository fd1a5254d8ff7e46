#include "track/track.h"

#include <ctype.h>
#include <string.h>

#include "geo/csv.h"
#include "geo/timestamp.h"

// As seconds this would be past the year 5000; as milliseconds it is 1973.
#define FIRST_MILLISECONDS 1e11
// Far beyond any height or time, and small enough that sums of them stay exact enough.
#define LARGEST_NUMBER 1e14

void track_free(Track *track)
{
    for (size_t i = 0; i < track->landmarks.count; i++)
        free(track->landmarks.items[i].name);
    free(track->landmarks.items);
    free(track->points.items);
    free(track->name);
    *track = (Track){0};
}

// NULL if nothing is left.
static char *trimmed(const char *text)
{
    while (text && isspace((unsigned char)*text))
        text++;
    size_t length = text ? strlen(text) : 0;
    while (length && isspace((unsigned char)text[length - 1]))
        length--;
    return length ? text_format("%.*s", (int)length, text) : NULL;
}

void track_set_name(Track *track, const char *name)
{
    if (!track->name)
        track->name = trimmed(name);
}

void track_add_landmark(Track *track, LatLon place, const char *name)
{
    char *kept = place_is_valid(place) ? trimmed(name) : NULL;
    if (kept)
        LIST_PUSH(track->landmarks, (Landmark){place, kept});
}

bool place_is_valid(LatLon place)
{
    return fabs(place.lat_deg) <= 90 && fabs(place.lon_deg) <= 360;
}

double track_number(const char *text)
{
    double value;
    return csv_number(text, &value) && fabs(value) < LARGEST_NUMBER ? value : NAN;
}

double track_count_s(double count)
{
    return count > FIRST_MILLISECONDS ? count / 1000 : count;
}

double track_time_s(const char *text)
{
    Timestamp stamp;
    return timestamp_parse(text, false, &stamp) ? stamp.time_s : track_count_s(track_number(text));
}

double track_time_after(double clock_s, double last_s)
{
    return isnan(last_s) ? clock_s : clock_s + DAY_S * round((last_s - clock_s) / DAY_S);
}
