#include "base/text_file.h"
#include "fuzz/targets.h"
#include "geo/track.h"

static bool run_track(const uint8_t *data, size_t size)
{
    char *text = text_decode(data, size);
    Track track = {0};
    Error error;
    const bool ok = track_parse(text, &track, &error);
    free(track.items);
    free(text);
    return ok;
}

static Bytes seed_track(void)
{
    return fuzz_text(
        "<?xml version='1.0'?><gpx><rte><rtept lat='1' lon='2'/></rte><trk><trkseg>"
        "<trkpt lat='45,5' lon='7'/><g:trkpt lon='7.1' lat='45.6'/></trkseg></trk></gpx>");
}

FUZZ_TARGET(track, run_track, seed_track)
