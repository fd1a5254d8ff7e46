#include "track/csv_track.h"

#include <ctype.h>
#include <string.h>

#include "base/text_file.h"
#include "geo/csv.h"
#include "geo/timestamp.h"

enum { LAT, LON, ALTITUDE, TIME, DATE, NAME, COLUMN_KINDS };
// A header lies no further down than this.
enum { MOST_TITLE_LINES = 100 };
#define FOOT_M 0.3048
#define SEMICIRCLE_DEG (180 / 0x1p31)

// Best first.
static const char *const names[COLUMN_KINDS][10] = {
    {"lat", "latitude", "gpslatitude", "gpslat", "positionlat"},
    {"lon", "longitude", "lng", "long", "gpslongitude", "gpslon", "positionlong"},
    {"ele", "elevation", "alt", "altitude", "gpsaltitude", "enhancedaltitude", "elev", "height",
     "z"},
    {"time", "timestamp", "datetime", "gpstime", "utc", "unixtime", "seconds", "t"},
    {"date"},
    {"name", "label", "title"},
};

static const struct {
    const char *name;
    double scale; // to metres or seconds
} units[] = {{"", 1},          {"m", 1},     {"meters", 1},  {"metres", 1}, {"ft", FOOT_M},
             {"feet", FOOT_M}, {"deg", 1},   {"degrees", 1}, {"s", 1},      {"sec", 1},
             {"seconds", 1},   {"ms", 1e-3}, {"utc", 1},     {"gmt", 1},    {"semicircles", 1}};

typedef struct {
    char separator;
    int32_t field[COLUMN_KINDS]; // -1 where the column is absent
    double scale[COLUMN_KINDS];
    int32_t count;
    bool by_axes;  // the place is in columns x and y
    bool from_fit; // its columns have the names of a FIT record's fields
} Header;

typedef struct {
    Header header;
    Track *track;
    LIST(double) month_first_s; // each point's time, were its date written that way
    double last_s[2];
    Error *error;
} Reading;

// Only letters count, so "Altitude (ft)" is altitude_ft. Returns the unit's scale, or 0.
static double match_name(const char *field, const char *name)
{
    char letters[32];
    size_t count = 0;
    for (; *field && count + 1 < sizeof letters; field++)
        if (isalnum((unsigned char)*field))
            letters[count++] = (char)tolower((unsigned char)*field);
    letters[count] = '\0';
    for (size_t i = 0; i < COUNT_OF(units) && strncmp(letters, name, strlen(name)) == 0; i++)
        if (strcmp(letters + strlen(name), units[i].name) == 0)
            return units[i].scale;
    return 0;
}

static void find_column(Header *header, char *const *fields, int32_t kind,
                        const char *const *choices)
{
    header->field[kind] = -1;
    for (const char *const *name = choices; *name && header->field[kind] < 0; name++)
        for (int32_t i = 0; i < header->count && header->field[kind] < 0; i++)
            if ((header->scale[kind] = match_name(fields[i], *name)) > 0)
                header->field[kind] = i;
}

static bool is_timed(const Header *header)
{
    return header->field[TIME] >= 0 || header->field[DATE] >= 0;
}

static bool read_header(const char *line, Header *header)
{
    for (const char *separator = CSV_SEPARATORS; *separator; separator++) {
        char *copy = text_format("%.*s", (int)strcspn(line, "\n"), line), *fields[MOST_CSV_FIELDS];
        *header = (Header){.separator = *separator, .count = csv_split(copy, *separator, fields)};
        for (int32_t kind = 0; kind < COLUMN_KINDS; kind++)
            find_column(header, fields, kind, names[kind]);
        header->from_fit =
            header->field[LAT] >= 0 && match_name(fields[header->field[LAT]], "positionlat") > 0;
        // A GIS names them so. With no times, such a table is a grid of heights.
        if ((header->by_axes =
                 header->field[LAT] < 0 && header->field[LON] < 0 && is_timed(header))) {
            find_column(header, fields, LAT, (const char *const[]){"y", NULL});
            find_column(header, fields, LON, (const char *const[]){"x", NULL});
        }
        free(copy);
        if (header->field[LAT] >= 0 && header->field[LON] >= 0)
            return true;
    }
    return false;
}

// Returns its line's number, or 0.
static int32_t find_header(const char *text, Header *header)
{
    for (int32_t number = 1; *text && number <= MOST_TITLE_LINES; number++) {
        if (read_header(text, header))
            return number;
        text = strchrnul(text, '\n');
        text += *text != '\0';
    }
    return 0;
}

bool csv_track_begins(const char *text)
{
    Header header;
    return find_header(text, &header) > 0;
}

// A time of day with no date runs on past midnight.
static double read_time(Reading *reading, const char *const *values, bool month_first)
{
    Timestamp clock, date;
    const bool dated = timestamp_parse(values[DATE], month_first, &date);
    double time_s = NAN;
    if (timestamp_parse(values[TIME], month_first, &clock) && isnan(track_number(values[TIME])))
        time_s = clock.has_date ? clock.time_s
                 : dated        ? date.time_s + clock.time_s
                                : track_time_after(clock.time_s, reading->last_s[month_first]);
    else if (*values[TIME])
        time_s = track_count_s(track_number(values[TIME]) * reading->header.scale[TIME]);
    else if (dated && date.has_clock)
        time_s = date.time_s;
    reading->last_s[month_first] = isnan(time_s) ? reading->last_s[month_first] : time_s;
    return time_s;
}

static bool is_missing(const char *value)
{
    return !*value || strcasecmp(value, "nan") == 0 || strcasecmp(value, "na") == 0 ||
           strcasecmp(value, "n/a") == 0 || strcasecmp(value, "null") == 0 ||
           strcmp(value, "-") == 0;
}

static bool read_row(Reading *reading, char *const *fields, int32_t count)
{
    const Header *header = &reading->header;
    if (count > header->count)
        return FAIL(reading->error, "it has %d values, but the header has %d columns", count,
                    header->count);
    const char *values[COLUMN_KINDS];
    for (int32_t kind = 0; kind < COLUMN_KINDS; kind++) {
        const int32_t field = header->field[kind];
        values[kind] =
            field >= 0 && field < count && !is_missing(fields[field]) ? fields[field] : "";
        if (kind <= ALTITUDE && *values[kind] && isnan(track_number(values[kind])))
            return FAIL(reading->error, "%s must be a plain number, not '%s'", names[kind][1],
                        values[kind]);
    }
    if (csv_is_ambiguous(values[ALTITUDE], fields, count, header->separator))
        return FAIL(reading->error,
                    "'%s' could have a decimal or a thousands mark; save with no thousands marks",
                    values[ALTITUDE]);
    if (!*values[LAT] || !*values[LON])
        return true;
    LatLon place = {track_number(values[LAT]), track_number(values[LON])};
    if (header->from_fit && !place_is_valid(place) && place.lat_deg == rint(place.lat_deg) &&
        place.lon_deg == rint(place.lon_deg))
        place = (LatLon){place.lat_deg * SEMICIRCLE_DEG, place.lon_deg * SEMICIRCLE_DEG};
    const TrackPoint point = {place, track_number(values[ALTITUDE]) * header->scale[ALTITUDE],
                              read_time(reading, values, false), false};
    const double other_s = read_time(reading, values, true);
    if (!place_is_valid(point.place))
        return FAIL(reading->error,
                    "a point needs a latitude from -90 to 90 and a longitude, in degrees");
    if (*values[TIME] && isnan(point.time_s) && isnan(other_s))
        return FAIL(reading->error,
                    "'%s' is no time; write it as 2024-07-31T09:30:00Z, or in seconds",
                    values[TIME]);
    LIST_PUSH(reading->track->points, point);
    LIST_PUSH(reading->month_first_s, other_s);
    track_add_landmark(reading->track, point.place, values[NAME]);
    return true;
}

// Whether 01/02 is in January matters only once the day changes. Then the wrong reading leaps a
// month, or fails.
static void choose_date_order(const Reading *reading)
{
    TrackPoint *points = reading->track->points.items;
    const double *other_s = reading->month_first_s.items;
    double leaps_s = 0; // of day first, less month first
    for (size_t i = 0; i < reading->month_first_s.count; i++) {
        const size_t before = i ? i - 1 : 0;
        leaps_s += fmin(fabs(points[i].time_s - points[before].time_s), 400 * DAY_S) -
                   fmin(fabs(other_s[i] - other_s[before]), 400 * DAY_S);
    }
    for (size_t i = 0; i < reading->month_first_s.count && leaps_s > 0; i++)
        points[i].time_s = other_s[i];
}

bool csv_track_read(char *text, Track *track, Error *error)
{
    Reading reading = {.track = track, .last_s = {NAN, NAN}, .error = error};
    const int32_t header_line = find_header(text, &reading.header);
    bool ok = header_line > 0 || FAIL(error, "no header names latitude and longitude");
    int32_t number = 0;
    for (char *line; ok && (line = text_next_line(&text));) {
        if (++number <= header_line)
            continue;
        int32_t separators = 0;
        for (const char *c = line; *c && !text; c++)
            separators += *c == reading.header.separator;
        char *fields[MOST_CSV_FIELDS];
        const int32_t count = csv_split(line, reading.header.separator, fields);
        if (csv_is_blank(fields, count))
            continue;
        // A last line with no end, which lacks columns or makes no sense, was never finished.
        ok = (text || separators + 1 >= reading.header.count) && read_row(&reading, fields, count);
        if (!ok && !text)
            ok = track->cut_short = true;
        if (!ok)
            error_prefix(error, "line %d", number);
    }
    choose_date_order(&reading);
    free(reading.month_first_s.items);
    return ok;
}

bool csv_track_may_be_grid(const char *text)
{
    Header header;
    return find_header(text, &header) == 0 ||
           (header.count > 2 && (header.by_axes || !is_timed(&header)));
}
