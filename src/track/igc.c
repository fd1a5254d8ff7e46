#include "track/igc.h"

#include <ctype.h>
#include <string.h>

#include "base/text_file.h"
#include "geo/timestamp.h"

// Columns of a fix, BHHMMSSDDMMmmmNDDDMMmmmEVPPPPPGGGGG, and the width of a place in it.
enum { PLACE_AT = 7, PRESSURE_AT = 25, SATELLITE_AT = 30, FIX_LENGTH = 35, PLACE_LENGTH = 17 };

static double digits(const char *text, int32_t count)
{
    double value = 0;
    for (int32_t i = text[0] == '-'; i < count; i++) {
        if (!isdigit((unsigned char)text[i]))
            return NAN;
        value = 10 * value + (text[i] - '0');
    }
    return text[0] == '-' ? -value : value;
}

static double angle_deg(const char *text, int32_t degree_digits, const char sides[2])
{
    const char side = (char)toupper((unsigned char)text[degree_digits + 5]);
    const double sign = side == sides[0] ? 1 : side == sides[1] ? -1 : NAN;
    return sign * (digits(text, degree_digits) + digits(text + degree_digits, 5) / 60000);
}

static LatLon place_at(const char *text)
{
    return (LatLon){angle_deg(text, 2, "NS"), angle_deg(text + 8, 3, "EW")};
}

static bool is_fix(const char *line)
{
    return line[0] == 'B' && strcspn(line, "\n") >= FIX_LENGTH &&
           place_is_valid(place_at(line + PLACE_AT));
}

bool igc_begins(const char *text)
{
    for (const char *line = text; line; line = strchr(line, '\n')) {
        line += strspn(line, " \t\n");
        if (is_fix(line) || strncmp(line, "HFDTE", 5) == 0)
            return true;
    }
    return false;
}

// The date is DDMMYY, with or without "DATE:" before it.
static void read_header(const char *line, Track *track, double *day_s)
{
    const char *colon = strchr(line, ':'), *value = colon ? colon + 1 : line + 5;
    value += strspn(value, " ");
    if (strncmp(line + 2, "SIT", 3) == 0 && colon)
        track_set_name(track, value);
    if (strncmp(line + 2, "DTE", 3) != 0 || !(digits(value, 6) > 0))
        return;
    const int32_t year = (int32_t)digits(value + 4, 2);
    const double found_s = timestamp_of_day(
        year + (year < 80 ? 2000 : 1900), (int32_t)digits(value + 2, 2), (int32_t)digits(value, 2));
    *day_s = isnan(found_s) ? *day_s : found_s;
}

// A logger writes 0 for a height that it lacks.
static double height_m(const char *text)
{
    return digits(text, 5) == 0 ? NAN : digits(text, 5);
}

bool igc_read(char *text, Track *track, Error *error)
{
    (void)error;
    LIST(double) by_pressure_m = {0};
    size_t with_satellites = 0, with_pressure = 0;
    double day_s = 0, time_s = NAN;
    for (char *line; (line = text_next_line(&text));) {
        line += strspn(line, " \t");
        const size_t length = strlen(line);
        if (is_fix(line)) {
            const double clock_s =
                3600 * digits(line + 1, 2) + 60 * digits(line + 3, 2) + digits(line + 5, 2);
            time_s = isnan(clock_s) ? time_s : track_time_after(day_s + clock_s, time_s);
            const TrackPoint point = {place_at(line + PLACE_AT), height_m(line + SATELLITE_AT),
                                      time_s, false};
            LIST_PUSH(track->points, point);
            with_satellites += isnan(point.altitude_m) ? 0 : 1;
            LIST_PUSH(by_pressure_m, height_m(line + PRESSURE_AT));
            with_pressure += isnan(height_m(line + PRESSURE_AT)) ? 0 : 1;
        } else if (line[0] == 'H' && length > 5) {
            read_header(line, track, &day_s);
        } else if (line[0] == 'C' && length > PLACE_LENGTH && place_at(line + 1).lat_deg != 0) {
            track_add_landmark(track, place_at(line + 1), line + 1 + PLACE_LENGTH);
        }
        if (length > 0)
            track->cut_short = line[0] == 'B' && length < FIX_LENGTH;
    }
    // Pressure drifts with the weather, so it serves only where satellites mostly gave nothing.
    for (size_t i = 0; i < by_pressure_m.count && 2 * with_satellites < with_pressure; i++)
        track->points.items[i].altitude_m = by_pressure_m.items[i];
    free(by_pressure_m.items);
    track->airborne = true;
    return true;
}
