#include "track/track_file.h"

#include <sys/stat.h>

#include "base/numbers.h"
#include "base/text_file.h"
#include "base/utf8.h"
#include "track/archive.h"
#include "track/csv_track.h"
#include "track/fit.h"
#include "track/geojson_track.h"
#include "track/igc.h"
#include "track/xml_track.h"

// A million points with heart rate and power take 400 MB as TCX.
enum { MOST_BYTES = 1 << 30, HEAD_BYTES = 64 << 10 };

typedef enum { UNKNOWN, FIT, XML, IGC, GEOJSON, CSV } Format;

static Format format_of(const uint8_t *data, size_t size, TrackKind *kind)
{
    char *head = text_decode(data, min_size(size, HEAD_BYTES));
    const Format format = fit_begins(data, size)   ? FIT
                          : xml_track_begins(head) ? XML
                          : geojson_begins(head)   ? GEOJSON
                          : igc_begins(head)       ? IGC
                          : csv_track_begins(head) ? CSV
                                                   : UNKNOWN;
    const bool kml = format == XML && !strcasestr(head, "<gpx") && !strstr(head, "TrainingCenter");
    *kind = format == UNKNOWN          ? TRACK_NONE
            : format == CSV            ? TRACK_TABLE
            : format == GEOJSON || kml ? TRACK_MAP
                                       : TRACK_LOG;
    free(head);
    return format;
}

TrackKind track_file_kind(const char *path)
{
    struct stat facts;
    Bytes head = {0};
    Error error;
    bool cut_short;
    TrackKind kind = TRACK_NONE;
    if (stat(path, &facts) == 0 && S_ISREG(facts.st_mode) &&
        archive_read(path, HEAD_BYTES, &head, &cut_short, &error))
        format_of(head.items, head.count, &kind);
    free(head.items);
    return kind;
}

static char *decode(const uint8_t *data, size_t size)
{
    char *text = text_decode(data, size), encoding[UTF8_NAME_SIZE];
    utf8_declared_encoding(text, encoding);
    return utf8_mend(text, encoding);
}

bool track_parse(const uint8_t *data, size_t size, Track *track, Error *error)
{
    TrackKind kind;
    const Format format = format_of(data, size, &kind);
    if (format == UNKNOWN)
        return FAIL(error, "it is not GPX, FIT, TCX, IGC, KML, GeoJSON, or CSV with columns named "
                           "lat and lon");
    char *text = format == FIT ? NULL : decode(data, size);
    const bool ok = format == FIT       ? fit_read(data, size, track, error)
                    : format == XML     ? xml_track_read(text, track, error)
                    : format == IGC     ? igc_read(text, track, error)
                    : format == GEOJSON ? geojson_read(text, track, error)
                                        : csv_track_read(text, track, error);
    free(text);
    if (ok && track->points.count < 2)
        return FAIL(error, "it %shas no track or route of two or more points with a position",
                    track->cut_short ? "is cut short, and " : "");
    if (ok)
        track->points.items[0].starts = true;
    return ok;
}

// Along a row of a lattice one coordinate stays the same.
bool track_file_is_grid(const char *path)
{
    Bytes head = {0};
    Track track = {0};
    Error error;
    bool cut_short;
    const bool read = archive_read(path, HEAD_BYTES, &head, &cut_short, &error) &&
                      track_parse(head.items, head.count, &track, &error);
    const TrackPoint *points = track.points.items;
    size_t along[2] = {0, 0};
    for (size_t i = 1; read && i < track.points.count; i++) {
        along[0] += points[i].place.lat_deg == points[i - 1].place.lat_deg ? 1 : 0;
        along[1] += points[i].place.lon_deg == points[i - 1].place.lon_deg ? 1 : 0;
    }
    const size_t even = along[along[1] > along[0]], steps = track.points.count - 1;
    char *text = text_decode(head.items, head.count);
    const bool may_be = csv_track_may_be_grid(text);
    free(text);
    // A walk due north has only one row, unless more follows.
    const bool grid = may_be && (!read || (!isnan(points->altitude_m) && 2 * even >= steps &&
                                           (even < steps || head.count == HEAD_BYTES)));
    track_free(&track);
    free(head.items);
    return grid;
}

static void name_after_file(Track *track, const char *path)
{
    const char *slash = strrchr(path, '/');
    char *name = utf8_mend(text_format("%s", slash ? slash + 1 : path), NULL);
    if (path_has_extension(name, ".gz"))
        *strrchr(name, '.') = '\0';
    char *dot = strrchr(name, '.');
    if (dot && dot > name)
        *dot = '\0';
    for (char *c = name; *c; c++)
        if (*c == '_')
            *c = ' ';
    track_set_name(track, name);
    track_set_name(track, "Track");
    free(name);
}

bool track_read(const char *path, Track *track, const Listener *listener, Error *error)
{
    Bytes bytes = {0};
    bool cut_short = false, ok = archive_read(path, MOST_BYTES + 1, &bytes, &cut_short, error);
    if (ok && bytes.count > MOST_BYTES)
        ok =
            FAIL(error, "%s is larger than the limit of %d MB for a track", path, MOST_BYTES >> 20);
    else if (ok && !(ok = track_parse(bytes.items, bytes.count, track, error)))
        error_prefix(error, "%s", path);
    free(bytes.items);
    if (ok && (track->cut_short || cut_short))
        listener_tell(listener, "%s is cut short; using the %zu points that it has", path,
                      track->points.count);
    name_after_file(track, path);
    return ok;
}

bool track_file_is_journey(const char *path)
{
    const TrackKind kind = track_file_kind(path);
    Track track = {0};
    Error error;
    if (kind == TRACK_NONE || kind == TRACK_LOG)
        return kind == TRACK_LOG;
    const bool read = track_read(path, &track, &(Listener){0}, &error);
    size_t pieces = 0, timed = 0;
    for (size_t i = 0; i < track.points.count; i++) {
        pieces += track.points.items[i].starts ? 1 : 0;
        timed += isnan(track.points.items[i].time_s) ? 0 : 1;
    }
    // A table with a name in most rows is a list of places.
    const bool journey =
        read && (2 * timed > track.points.count ||
                 (pieces == 1 && !track.has_areas &&
                  (kind != TRACK_TABLE || 2 * track.landmarks.count < track.points.count)));
    track_free(&track);
    return journey;
}
