#include "geo/track.h"

#include <expat.h>
#include <string.h>
#include <strings.h>

#include "base/options.h"
#include "base/text_file.h"

enum { MOST_BYTES = 256 << 20 };

typedef struct {
    XML_Parser parser;
    Track tracks, routes;
    bool starting, failed;
    Error *error;
} Reading;

static bool is_named(const char *name, const char *wanted)
{
    const char *colon = strrchr(name, ':');
    return strcasecmp(colon ? colon + 1 : name, wanted) == 0;
}

// NaN if it is missing or no number. Some programs write their locale's decimal comma.
static double read_angle(const char **attributes, const char *name, const char *long_name)
{
    double value = NAN;
    for (; *attributes; attributes += 2) {
        if (!is_named(attributes[0], name) && !is_named(attributes[0], long_name))
            continue;
        char *text = text_format("%s", attributes[1]), *comma = strchr(text, ',');
        if (comma)
            *comma = '.';
        if (!parse_numbers(text, ',', 1, &value))
            value = NAN;
        free(text);
    }
    return value;
}

static void start_element(void *context, const char *name, const char **attributes)
{
    Reading *reading = context;
    if (is_named(name, "trk") || is_named(name, "trkseg") || is_named(name, "rte"))
        reading->starting = true;
    if (!is_named(name, "trkpt") && !is_named(name, "rtept"))
        return;
    const LatLon place = {read_angle(attributes, "lat", "latitude"),
                          read_angle(attributes, "lon", "longitude")};
    if (!(fabs(place.lat_deg) <= 90 && fabs(place.lon_deg) <= 360)) {
        error_set(reading->error, STATUS_FAILED,
                  "line %lu: a point needs lat from -90 to 90 and lon, in degrees",
                  XML_GetCurrentLineNumber(reading->parser));
        reading->failed = true;
        XML_StopParser(reading->parser, XML_FALSE);
        return;
    }
    Track *track = is_named(name, "trkpt") ? &reading->tracks : &reading->routes;
    const bool starts = reading->starting || track->count == 0;
    LIST_PUSH(*track, (TrackPoint){place, starts});
    reading->starting = false;
}

bool track_parse(const char *text, Track *track, Error *error)
{
    // Only ASCII matters here, and any bytes at all are valid in this encoding.
    Reading reading = {.parser = XML_ParserCreate("ISO-8859-1"), .error = error};
    XML_SetUserData(reading.parser, &reading);
    XML_SetStartElementHandler(reading.parser, start_element);
    const char *start = strchrnul(text, '<'), *end = strrchr(start, '>');
    bool ok = XML_Parse(reading.parser, start, end ? (int)(end + 1 - start) : 0, XML_TRUE) ==
              XML_STATUS_OK;
    if (!ok && !reading.failed)
        error_set(error, STATUS_FAILED, "it is not GPX, or is cut short: line %lu: %s",
                  XML_GetCurrentLineNumber(reading.parser),
                  XML_ErrorString(XML_GetErrorCode(reading.parser)));
    XML_ParserFree(reading.parser);
    *track = reading.tracks.count ? reading.tracks : reading.routes;
    free((reading.tracks.count ? reading.routes : reading.tracks).items);
    return ok &&
           (track->count >= 2 || FAIL(error, "it has no track or route of two or more points"));
}

bool track_read(const char *path, Track *track, Error *error)
{
    char *text = text_file_read(path, MOST_BYTES, error);
    const bool ok = text && track_parse(text, track, error);
    if (text && !ok)
        error_prefix(error, "%s", path);
    free(text);
    return ok;
}
