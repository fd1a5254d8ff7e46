#include "track/xml_track.h"

#include <ctype.h>
#include <expat.h>
#include <stdint.h>
#include <string.h>
#include <strings.h>

#include "base/bytes.h"
#include "base/options.h"

// Elements, by what they mean in any of the formats.
typedef enum {
    OTHER,
    ROOT,
    HEADING,   // its name is the file's
    PATH,      // likewise, and a new piece begins
    LOGGED,    // a point of a log
    PLANNED,   // a point of a route
    WAYPOINT,  // a point by itself
    PLACEMARK, // KML's: a name with any geometry
    KML_POINT,
    KML_LINE,
    KML_AREA,
    TRACK, // KML's has lists of times and places; TCX's is part of a lap
    LATITUDE,
    LONGITUDE,
    ALTITUDE,
    TIME,
    WHEN,
    COORD,
    COORDINATES,
    ALTITUDE_MODE,
    NAME,
} Role;

static const struct {
    const char *name;
    Role role;
} roles[] = {{"trkpt", LOGGED},
             {"ele", ALTITUDE},
             {"time", TIME},
             {"gpx", ROOT},
             {"kml", ROOT},
             {"TrainingCenterDatabase", ROOT},
             {"metadata", HEADING},
             {"Document", HEADING},
             {"trk", PATH},
             {"trkseg", PATH},
             {"rte", PATH},
             {"Activity", PATH},
             {"Course", PATH},
             {"Trackpoint", LOGGED},
             {"rtept", PLANNED},
             {"wpt", WAYPOINT},
             {"CoursePoint", WAYPOINT},
             {"Placemark", PLACEMARK},
             {"Point", KML_POINT},
             {"LineString", KML_LINE},
             {"Polygon", KML_AREA},
             {"Track", TRACK},
             {"LatitudeDegrees", LATITUDE},
             {"LongitudeDegrees", LONGITUDE},
             {"AltitudeMeters", ALTITUDE},
             {"when", WHEN},
             {"coord", COORD},
             {"coordinates", COORDINATES},
             {"altitudeMode", ALTITUDE_MODE},
             {"name", NAME}};

// Deeper elements than this are ignored.
enum { DEEPEST = 64 };

typedef struct {
    XML_Parser parser;
    Role open[DEEPEST];
    size_t depth;
    Bytes text; // of the innermost element
    Track *track;
    TrackPoints logged, planned, stamped; // the last are KML's points with times
    LIST(double) whens_s;                 // of the KML track that is open
    TrackPoints coords;                   // of that track, with the blank ones
    TrackPoint point;
    char *point_name, *path_name, *file_name;
    bool starting, above_ground, failed;
    Error *error;
} Reading;

static Role role_of(const char *name, size_t length)
{
    const char *colon = memrchr(name, ':', length), *local = colon ? colon + 1 : name;
    length -= (size_t)(local - name);
    for (size_t i = 0; i < COUNT_OF(roles); i++)
        if (tolower((unsigned char)local[0]) == tolower((unsigned char)roles[i].name[0]) &&
            strncasecmp(local, roles[i].name, length) == 0 && !roles[i].name[length])
            return roles[i].role;
    return OTHER;
}

bool xml_track_begins(const char *text)
{
    const char *tag = strchr(text, '<');
    while (tag && (tag[1] == '?' || tag[1] == '!')) {
        tag = strncmp(tag, "<!--", 4) == 0 ? strstr(tag, "-->") : tag + 1;
        tag = tag ? strchr(tag, '<') : NULL;
    }
    const Role role = tag ? role_of(tag + 1, strcspn(tag + 1, " \t\n/>")) : OTHER;
    return role == ROOT || role == HEADING || role == PLACEMARK;
}

// `out` counts outwards from the innermost open element.
static Role role_at(const Reading *reading, size_t out)
{
    return out < reading->depth && reading->depth - out <= DEEPEST
               ? reading->open[reading->depth - out - 1]
               : OTHER;
}

static void refuse(Reading *reading)
{
    error_set(reading->error, STATUS_FAILED,
              "line %lu: a point needs a latitude from -90 to 90 and a longitude, in degrees",
              XML_GetCurrentLineNumber(reading->parser));
    reading->failed = true;
    XML_StopParser(reading->parser, XML_FALSE);
}

// A logger with no fix leaves it blank.
static double read_angle(Reading *reading, const char *text)
{
    const double value = track_number(text);
    if (isnan(value) && text[strspn(text, " \t\n")] && strcasecmp(text, "nan") != 0)
        refuse(reading);
    return value;
}

static void add_point(Reading *reading, TrackPoints *points, TrackPoint point)
{
    if (isnan(point.place.lat_deg) || isnan(point.place.lon_deg))
        return;
    if (!place_is_valid(point.place))
        refuse(reading);
    point.starts = reading->starting;
    LIST_PUSH(*points, point);
    reading->starting = false;
}

static void begin_point(Reading *reading, const char **attributes)
{
    reading->point = (TrackPoint){{NAN, NAN}, NAN, NAN, false};
    free(reading->point_name);
    reading->point_name = NULL;
    for (; *attributes; attributes += 2) {
        if (strcasecmp(*attributes, "lat") == 0 || strcasecmp(*attributes, "latitude") == 0)
            reading->point.place.lat_deg = read_angle(reading, attributes[1]);
        if (strcasecmp(*attributes, "lon") == 0 || strcasecmp(*attributes, "longitude") == 0)
            reading->point.place.lon_deg = read_angle(reading, attributes[1]);
    }
}

// Pairs a KML track's places with its times, and logs those that are not blank.
static void end_track(Reading *reading)
{
    reading->starting = reading->starting || reading->coords.count > 0;
    for (size_t i = 0; i < reading->coords.count; i++) {
        TrackPoint point = reading->coords.items[i];
        point.time_s = i < reading->whens_s.count ? reading->whens_s.items[i] : NAN;
        add_point(reading, &reading->logged, point);
    }
    reading->coords.count = reading->whens_s.count = 0;
}

static void start_element(void *context, const char *name, const char **attributes)
{
    Reading *reading = context;
    const Role role = role_of(name, strlen(name));
    if (reading->depth++ < DEEPEST)
        reading->open[reading->depth - 1] = role;
    reading->text.count = 0;
    if (role == LOGGED || role == PLANNED || role == WAYPOINT || role == PLACEMARK)
        begin_point(reading, attributes);
    reading->starting = reading->starting || role == PATH || role == KML_LINE;
    reading->track->has_areas = reading->track->has_areas || role == KML_AREA;
    if (role == TRACK)
        end_track(reading); // one that was left open
}

static void add_text(void *context, const char *text, int length)
{
    Reading *reading = context;
    if (role_at(reading, 0) >= LATITUDE)
        bytes_append(&reading->text, text, (size_t)length);
}

// KML's longitude, latitude and perhaps altitude. With `commas`, a space after a number ends them.
static TrackPoint take_tuple(const char **text, bool commas)
{
    double values[3] = {NAN, NAN, NAN};
    for (int32_t i = 0; i < 3; i++) {
        char *end;
        values[i] = read_decimal(*text, &end);
        if (end == *text || !(fabs(values[i]) < 1e9))
            values[i] = NAN;
        *text = end + strspn(end, " \t\n");
        if (**text == ',')
            ++*text;
        else if (commas)
            break;
    }
    return (TrackPoint){{values[1], values[0]}, values[2], NAN, false};
}

static void add_line(Reading *reading, const char *text)
{
    for (text += strspn(text, " \t\n"); *text && !reading->failed;) {
        const TrackPoint point = take_tuple(&text, true);
        if (!place_is_valid(point.place))
            refuse(reading);
        add_point(reading, &reading->planned, point);
    }
}

// A blank one keeps its place in the list, so that the times still pair off.
static void add_coord(Reading *reading, const char *text)
{
    const TrackPoint point = take_tuple(&text, false);
    if (!isnan(point.place.lat_deg) && !place_is_valid(point.place))
        refuse(reading);
    LIST_PUSH(reading->coords, point);
}

static void keep_first(char **kept, const char *text)
{
    if (!*kept && text)
        *kept = text_format("%s", text);
}

static void end_value(Reading *reading, Role role, Role parent, const char *text)
{
    TrackPoint *point = &reading->point;
    const bool of_point = parent >= LOGGED && parent <= PLACEMARK;
    if (role == LATITUDE || role == LONGITUDE) {
        *(role == LATITUDE ? &point->place.lat_deg : &point->place.lon_deg) =
            read_angle(reading, text);
    } else if (role == ALTITUDE && of_point) {
        point->altitude_m = track_number(text);
    } else if (role == WHEN && parent == TRACK) {
        LIST_PUSH(reading->whens_s, track_time_s(text));
    } else if ((role == TIME && of_point) || (role == WHEN && role_at(reading, 2) == PLACEMARK)) {
        point->time_s = track_time_s(text);
    } else if (role == COORD && parent == TRACK) {
        add_coord(reading, text);
    } else if (role == COORDINATES && parent == KML_LINE) {
        add_line(reading, text);
    } else if (role == COORDINATES && parent == KML_POINT) {
        const TrackPoint tuple = take_tuple(&text, true);
        *point = (TrackPoint){tuple.place, tuple.altitude_m, point->time_s, false};
    } else if (role == ALTITUDE_MODE && (parent == KML_LINE || parent == TRACK)) {
        reading->above_ground = reading->above_ground || strstr(text, "relativeTo");
    } else if (role == NAME && (of_point || parent == PATH)) {
        keep_first(of_point ? &reading->point_name : &reading->path_name, text);
    } else if (role == NAME && (parent == HEADING || parent == ROOT)) {
        keep_first(&reading->file_name, text);
    }
}

static void end_element(void *context, const char *name)
{
    (void)name;
    Reading *reading = context;
    const Role role = role_at(reading, 0);
    LIST_RESERVE(reading->text, 1)[reading->text.count] = '\0';
    if (role >= LATITUDE)
        end_value(reading, role, role_at(reading, 1), (const char *)reading->text.items);
    if (role == LOGGED || role == PLANNED)
        add_point(reading, role == LOGGED ? &reading->logged : &reading->planned, reading->point);
    if (role == WAYPOINT || role == PLACEMARK)
        track_add_landmark(reading->track, reading->point.place, reading->point_name);
    if (role == PLACEMARK && place_is_valid(reading->point.place) && !isnan(reading->point.time_s))
        LIST_PUSH(reading->stamped, reading->point);
    if (role == TRACK)
        end_track(reading);
    reading->text.count = 0;
    reading->depth--;
}

// Names are often written with a bare ampersand, which XML forbids.
static bool is_bare_ampersand(const char *text)
{
    static const char *const entities[] = {"&#", "&amp;", "&lt;", "&gt;", "&quot;", "&apos;"};
    for (size_t i = 0; i < COUNT_OF(entities); i++)
        if (strncmp(text, entities[i], strlen(entities[i])) == 0)
            return false;
    return true;
}

static bool feed(Reading *reading, const char *text, size_t size)
{
    enum { PIECE = 1 << 20 }; // Expat copies what it is given
    for (size_t done = 0; done < size; done += PIECE)
        if (XML_Parse(reading->parser, text + done,
                      size - done < PIECE ? (int)(size - done) : PIECE, XML_FALSE) != XML_STATUS_OK)
            return false;
    return true;
}

static bool parse(Reading *reading, const char *text)
{
    const char *literal = strstr(text, "<![CDATA["), *fed = text;
    for (const char *mark = strchr(text, '&'); mark; mark = strchr(mark + 1, '&')) {
        while (literal && literal < mark) {
            const char *end = strstr(literal, "]]>");
            if (!end || end > mark) {
                mark = end ? strchr(end, '&') : NULL;
                if (!mark)
                    return feed(reading, fed, strlen(fed));
            }
            literal = strstr(end, "<![CDATA[");
        }
        if (!is_bare_ampersand(mark))
            continue;
        if (!feed(reading, fed, (size_t)(mark + 1 - fed)) || !feed(reading, "amp;", 4))
            return false;
        fed = mark + 1;
    }
    return feed(reading, fed, strlen(fed));
}

// A line that breaks off has its last, perhaps partial, place dropped.
static void salvage(Reading *reading)
{
    Bytes *text = &reading->text;
    if (role_at(reading, 0) == COORDINATES && role_at(reading, 1) == KML_LINE) {
        while (text->count && !(isspace(text->items[text->count - 1]) &&
                                (text->count < 2 || text->items[text->count - 2] != ',')))
            text->count--;
        LIST_RESERVE(*text, 1)[text->count] = '\0';
        add_line(reading, (const char *)text->items);
    }
    if (role_at(reading, 0) == LOGGED || role_at(reading, 1) == LOGGED)
        add_point(reading, &reading->logged, reading->point);
    end_track(reading);
    reading->track->cut_short = true;
}

// Converters write a log to KML as a line and as a point for each fix. Only the points have times,
// and they are no landmarks.
static void choose_points(Reading *reading)
{
    Track *track = reading->track;
    TrackPoints *lists[] = {&reading->logged, &reading->stamped, &reading->planned};
    const size_t chosen = reading->logged.count                              ? 0
                          : reading->stamped.count >= reading->planned.count ? 1
                                                                             : 2;
    track->points = *lists[chosen];
    *lists[chosen] = (TrackPoints){0};
    for (size_t i = 0; i < track->points.count && reading->above_ground; i++)
        track->points.items[i].altitude_m = NAN;
    const bool one_for_each =
        track->landmarks.count >= track->points.count && track->points.count > 20;
    while (one_for_each && track->landmarks.count)
        free(track->landmarks.items[--track->landmarks.count].name);
    track_set_name(track, reading->path_name);
    track_set_name(track, reading->file_name);
}

bool xml_track_read(const char *text, Track *track, Error *error)
{
    Reading reading = {.parser = XML_ParserCreate("UTF-8"),
                       .track = track,
                       .point = {{NAN, NAN}, NAN, NAN, false},
                       .error = error};
    if (!reading.parser)
        memory_run_out();
    XML_SetUserData(reading.parser, &reading);
    XML_SetElementHandler(reading.parser, start_element, end_element);
    XML_SetCharacterDataHandler(reading.parser, add_text);
    const char *start = strchrnul(text, '<');
    bool ok = parse(&reading, start);
    const enum XML_Error cause = XML_GetErrorCode(reading.parser);
    // What follows the last tag does no harm: it is padding, or the ruin of a last write.
    if (!ok && !reading.failed) {
        const XML_Index place = XML_GetCurrentByteIndex(reading.parser);
        ok = place < 0 || (size_t)place >= strlen(start) || !strstr(start + place, "</") ||
             FAIL(error, "it is damaged: line %lu: %s", XML_GetCurrentLineNumber(reading.parser),
                  XML_ErrorString(cause));
    }
    if (ok && reading.depth > 0)
        salvage(&reading);
    choose_points(&reading);
    XML_ParserFree(reading.parser);
    void *const owned[] = {reading.text.items,    reading.logged.items,  reading.planned.items,
                           reading.stamped.items, reading.whens_s.items, reading.coords.items,
                           reading.point_name,    reading.path_name,     reading.file_name};
    for (size_t i = 0; i < COUNT_OF(owned); i++)
        free(owned[i]);
    return ok && !reading.failed;
}
