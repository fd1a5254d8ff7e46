// Each format's reader, and the cleaning of whatever it accepts.
#include "base/numbers.h"
#include "fuzz/targets.h"
#include "geo/timestamp.h"
#include "track/cleaning.h"
#include "track/totals.h"
#include "track/track_file.h"

static bool run_track(const uint8_t *data, size_t size)
{
    Track track = {0};
    Error error;
    const bool ok = track_parse(data, size, &track, &error);
    if (ok) {
        for (size_t i = 0; i < track.points.count; i++)
            if (!place_is_valid(track.points.items[i].place))
                abort();
        track_clean(&track);
        const Totals totals = track_totals(&track);
        if (track.points.count < 2 || !isfinite(totals.length_m) || totals.duration_s < 0 ||
            totals.climb_m < 0)
            abort();
    }
    // A log that is cut short is accepted by the product, but is not a valid input.
    const bool whole = ok && !track.cut_short;
    track_free(&track);
    return whole;
}

static Bytes seed_gpx(void)
{
    return fuzz_text(
        "<?xml version='1.0' encoding='ISO-8859-2'?><gpx><wpt lat='1' lon='2'><name>\xe8 & "
        "<![CDATA[&]]></name></wpt><rte><rtept lat='1' lon='2'/></rte><trk><name>a</name><trkseg>"
        "<trkpt lat='45,5' lon='7'><ele>3</ele><time>2020-01-02T03:04:05.5+01:00</time></trkpt>"
        "<g:trkpt lon='7.1' lat='45.6'/></trkseg></trk></gpx>");
}

static Bytes seed_tcx(void)
{
    return fuzz_text(
        "<TrainingCenterDatabase><Activity><Track><Trackpoint><Time>2020-01-02T03:04:05Z</Time>"
        "<Position><LatitudeDegrees>1</LatitudeDegrees><LongitudeDegrees>2</LongitudeDegrees>"
        "</Position><AltitudeMeters>3</AltitudeMeters></Trackpoint><Trackpoint><LatitudeDegrees>1.1"
        "</LatitudeDegrees><LongitudeDegrees>2</LongitudeDegrees></Trackpoint></Track></Activity>"
        "</TrainingCenterDatabase>");
}

static Bytes seed_kml(void)
{
    return fuzz_text(
        "<kml><Placemark><name>a</name><TimeStamp><when>2020-01-02</when></TimeStamp><Point>"
        "<coordinates>1,2</coordinates></Point></Placemark><Placemark><LineString><altitudeMode>"
        "absolute</altitudeMode><coordinates>1,2,3 1.1, 2,4</coordinates></LineString><gx:Track>"
        "<when>2020-01-02T03:04:05Z</when><when/><gx:coord>1 2 3</gx:coord><gx:coord/><coord>1 2.1"
        "</coord></gx:Track></Placemark></kml>");
}

static Bytes seed_igc(void)
{
    return fuzz_text("AXXX\nHFDTE010719\nHOSITSite:x\nC4556958N00644377Ea\n"
                     "B2359594556958N00644377EA0100001333\nB0000004556955S00644378WV-001000000\n");
}

static Bytes seed_geojson(void)
{
    return fuzz_text(
        "{\"type\":\"FeatureCollection\",\"features\":[{\"properties\":{\"name\":\"a\\\"\","
        "\"coordTimes\":[[1,\"2020-01-02T03:04Z\"]]},\"geometry\":{\"type\":\"MultiLineString\","
        "\"coordinates\":[[[1,2,3],[1.1,2]]]}},{\"type\":\"Point\",\"coordinates\":[1,2,3,4]}]}\n"
        "{\"properties\":{\"ele\":3},\"type\":\"Point\",\"coordinates\":[1,2]}");
}

// Long enough for the cleaning to have something to do: a walk with a rest and a jump in it.
static Bytes seed_table(void)
{
    Bytes bytes = fuzz_text("My walk\nDate;Time;Lat;Lon;Alt (ft);Name\n");
    for (int32_t i = 0; i < 60; i++) {
        char *row = text_format("1/2/20;9:%02d;%d,%04d;7,0000%d;%d;\n", i, i == 9 ? 2 : 1,
                                i < 40 ? i : 40, i % 2 * 9, i * i % 70);
        bytes_append(&bytes, row, strlen(row));
        free(row);
    }
    return bytes;
}

// With no checksum: a record's definition with a developer's field, two records of which the second
// has a short time, and a course point.
static Bytes seed_fit(void)
{
    static const uint8_t messages[] = {
        0x60, 0,    0, 20, 0,  4,    253,  4,   0x86, 0,   4,   0x85, 1, 4, 0x85, 2,
        2,    0x84, 1, 0,  1,  0,    0x00, 1,   2,    3,   4,   1,    2, 3, 4,    1,
        2,    3,    4, 9,  11, 7,    0x85, 255, 255,  255, 255, 9,    2, 3, 4,    1,
        2,    3,    4, 99, 11, 7,    0x41, 0,   1,    0,   32,  3,    2, 4, 0x85, 3,
        4,    0x85, 6, 2,  7,  0x01, 4,    3,   2,    1,   4,   3,    2, 1, 'a',  0};
    Bytes bytes = {0};
    bytes_append_le(&bytes, 12, 4);
    bytes_append_le(&bytes, sizeof messages, 4);
    bytes_append(&bytes, ".FIT", 4);
    bytes_append(&bytes, messages, sizeof messages);
    bytes_append_le(&bytes, 0, 2);
    return bytes;
}

static bool run_timestamp(const uint8_t *data, size_t size)
{
    char *text = text_format("%.*s", (int)size, size ? (const char *)data : "");
    Timestamp stamp;
    const bool ok = timestamp_parse(text, size % 2, &stamp);
    free(text);
    return ok;
}

static Bytes seed_timestamp(void)
{
    return fuzz_text("2024-02-29T11:59:59.25 PM +05:30");
}

FUZZ_TARGET(gpx, run_track, seed_gpx)
FUZZ_TARGET(tcx, run_track, seed_tcx)
FUZZ_TARGET(kml, run_track, seed_kml)
FUZZ_TARGET(igc, run_track, seed_igc)
FUZZ_TARGET(geojson, run_track, seed_geojson)
FUZZ_TARGET(track_table, run_track, seed_table)
FUZZ_TARGET(fit, run_track, seed_fit)
FUZZ_TARGET(timestamp, run_timestamp, seed_timestamp)
