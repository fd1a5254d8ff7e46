#include "track/geojson_track.h"

#include <jansson.h>
#include <string.h>
#include <strings.h>

#include "base/bytes.h"

typedef struct {
    Track *track;
    TrackPoints stamped; // points by themselves that have times
    Error *error;
} Reading;

static const char *first_brace(const char *text)
{
    text += strspn(text, " \t\n");
    const char *second_line = strchr(text, '\n'); // after a title
    if (*text != '{' && second_line)
        text = second_line + strspn(second_line, " \t\n");
    return *text == '{' ? text : NULL;
}

bool geojson_begins(const char *text)
{
    return first_brace(text) &&
           (strcasestr(text, "\"coordinates\"") || strcasestr(text, "\"FeatureCollection\"") ||
            strcasestr(text, "\"Feature\""));
}

static json_t *member(json_t *object, const char *name)
{
    const char *key;
    json_t *value;
    json_object_foreach(object, key, value)
    {
        if (strcasecmp(key, name) == 0)
            return value;
    }
    return NULL;
}

static double number_of(const json_t *value)
{
    const double number = json_is_number(value)   ? json_number_value(value)
                          : json_is_string(value) ? track_number(json_string_value(value))
                                                  : NAN;
    return fabs(number) < 1e14 ? number : NAN;
}

static double time_of(const json_t *value)
{
    return json_is_string(value) ? track_time_s(json_string_value(value))
                                 : track_count_s(number_of(value));
}

static TrackPoint point_of(const json_t *position, const json_t *time)
{
    return (TrackPoint){
        {number_of(json_array_get(position, 1)), number_of(json_array_get(position, 0))},
        number_of(json_array_get(position, 2)),
        time_of(time ? time : json_array_get(position, 3)),
        false};
}

static bool add_line(Reading *reading, const json_t *positions, const json_t *times)
{
    const size_t first = reading->track->points.count;
    for (size_t i = 0; i < json_array_size(positions); i++) {
        TrackPoint point = point_of(json_array_get(positions, i), json_array_get(times, i));
        point.starts = reading->track->points.count == first;
        if (isnan(point.place.lat_deg) || isnan(point.place.lon_deg))
            continue;
        if (!place_is_valid(point.place))
            return FAIL(reading->error, "%.10g,%.10g is not a longitude and a latitude in degrees",
                        point.place.lon_deg, point.place.lat_deg);
        LIST_PUSH(reading->track->points, point);
    }
    return true;
}

static json_t *find_times(json_t *properties)
{
    json_t *const places[] = {member(member(properties, "coordinateProperties"), "times"),
                              member(properties, "coordTimes"),
                              member(properties, "times"),
                              member(properties, "timestamps"),
                              member(properties, "time"),
                              member(properties, "timestamp")};
    for (size_t i = 0; i < COUNT_OF(places); i++)
        if (places[i])
            return places[i];
    return NULL;
}

// A GIS keeps a GPX point's height as a field.
static double find_altitude_m(json_t *properties)
{
    static const char *const names[] = {"ele", "elevation", "alt", "altitude"};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (member(properties, names[i]))
            return number_of(member(properties, names[i]));
    return NAN;
}

static bool add_geometry(Reading *reading, json_t *geometry, json_t *properties)
{
    const char *type = json_string_value(member(geometry, "type")),
               *name = json_string_value(member(properties, "name"));
    const json_t *coordinates = member(geometry, "coordinates"), *times = find_times(properties);
    if (!coordinates)
        return true;
    // Some writers put the type last, and a file that is cut short has lost it.
    const json_t *inner = json_array_get(json_array_get(coordinates, 0), 0);
    type = type ? type : json_is_array(inner) ? "MultiLineString" : "LineString";
    if (strcasecmp(type, "Point") == 0) {
        TrackPoint point = point_of(coordinates, times);
        if (isnan(point.altitude_m))
            point.altitude_m = find_altitude_m(properties);
        track_add_landmark(reading->track, point.place, name);
        if (place_is_valid(point.place) && !isnan(point.time_s))
            LIST_PUSH(reading->stamped, point);
    }
    reading->track->has_areas = reading->track->has_areas || strcasestr(type, "Polygon");
    if (!strcasestr(type, "LineString"))
        return true;
    track_set_name(reading->track, name);
    if (!json_is_array(inner))
        return add_line(reading, coordinates, times);
    for (size_t i = 0; i < json_array_size(coordinates); i++)
        if (!add_line(reading, json_array_get(coordinates, i), json_array_get(times, i)))
            return false;
    return true;
}

static bool add_object(Reading *reading, json_t *object, json_t *properties)
{
    properties = member(object, "properties") ? member(object, "properties") : properties;
    json_t *geometry = member(object, "geometry"), *features = member(object, "features"),
           *parts = features ? features : member(object, "geometries");
    for (size_t i = 0; i < json_array_size(parts); i++)
        if (!add_object(reading, json_array_get(parts, i), properties))
            return false;
    return geometry ? add_object(reading, geometry, properties)
                    : add_geometry(reading, object, properties);
}

// Cuts the text after its last closing bracket, and closes those that are then still open.
static json_t *load_start(const char *text)
{
    const char *last = strrchr(text, ']');
    Bytes mended = {0}, open = {0};
    bytes_append(&mended, text, last ? (size_t)(last + 1 - text) : 0);
    bool quoted = false;
    for (size_t i = 0; i < mended.count; i++) {
        const uint8_t c = mended.items[i];
        if (quoted && c == '\\')
            i++;
        else if (c == '"')
            quoted = !quoted;
        else if (!quoted && (c == '[' || c == '{'))
            LIST_PUSH(open, c == '[' ? ']' : '}');
        else if (!quoted && (c == ']' || c == '}') && open.count)
            open.count--;
    }
    while (open.count)
        LIST_PUSH(mended, open.items[--open.count]);
    json_t *root =
        json_loadb((const char *)mended.items, mended.count, JSON_DECODE_INT_AS_REAL, NULL);
    free(mended.items);
    free(open.items);
    return root;
}

// A logger may append one text for each fix, a line each.
static bool add_texts(Reading *reading, const char *whole)
{
    const char *text = whole, *end = whole + strlen(whole);
    do {
        json_error_t cause;
        json_t *root = json_loads(text, JSON_DECODE_INT_AS_REAL | JSON_DISABLE_EOF_CHECK, &cause);
        const bool cut_short = !root && cause.position >= end - text;
        if (cut_short)
            root = load_start(text);
        if (!root && !(cut_short && text > whole)) {
            for (const char *c = whole; c < text; c++)
                cause.line += *c == '\n';
            return FAIL(reading->error, "it is damaged or cut short: line %d: %s", cause.line,
                        cause.text);
        }
        reading->track->cut_short = cut_short;
        const bool ok = add_object(reading, root, NULL);
        json_decref(root);
        if (!ok)
            return false;
        text = cut_short ? end : text + cause.position;
        text += strspn(text, " \t\n");
    } while (text < end);
    return true;
}

bool geojson_read(const char *text, Track *track, Error *error)
{
    text = first_brace(text) ? first_brace(text) : text;
    Reading reading = {track, {0}, error};
    const bool ok = add_texts(&reading, text);
    if (track->points.count == 0) {
        track->points = reading.stamped;
        reading.stamped.items = NULL;
    }
    free(reading.stamped.items);
    return ok;
}
