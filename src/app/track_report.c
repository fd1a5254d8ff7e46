#include "app/track_report.h"

#include "app/report.h"
#include "base/console.h"
#include "track/cleaning.h"
#include "track/totals.h"
#include "track/track_file.h"

// As the file has them, before any cleaning.
typedef struct {
    size_t count;
    LatLon first, last;
} Logged;

static json_t *describe_place(LatLon place)
{
    return json_pack("[oo]", report_number(place.lat_deg, 8), report_number(place.lon_deg, 8));
}

static void print_json(const Track *track, const Logged *logged, const Totals *totals)
{
    report_print(json_pack(
        "{so sI so so so so so sb sI}", "name", report_text(track->name), "points",
        (json_int_t)logged->count, "first", describe_place(logged->first), "last",
        describe_place(logged->last), "length_m", report_number(totals->length_m, 1), "climb_m",
        report_number(totals->climb_m, 1), "duration_s", report_number(totals->duration_s, 3),
        "airborne", track->airborne, "waypoints", (json_int_t)track->landmarks.count));
}

static void print_text(const Track *track, const Logged *logged, const Totals *totals)
{
    Error name; // for its one clean line
    error_set(&name, STATUS_DONE, "%s", track->name);
    printf("%-9s %s\npoints    %zu, from %.6f,%.6f to %.6f,%.6f\nlength    %.3f km\n",
           track->airborne ? "flight" : "track", name.text, logged->count, logged->first.lat_deg,
           logged->first.lon_deg, logged->last.lat_deg, logged->last.lon_deg,
           totals->length_m / 1e3);
    if (!isnan(totals->climb_m))
        printf("climb     %.0f m\n", totals->climb_m);
    const long long duration_s = isnan(totals->duration_s) ? -1 : llround(totals->duration_s);
    if (duration_s >= 0)
        printf("time      %lld:%02lld:%02lld\n", duration_s / 3600, duration_s / 60 % 60,
               duration_s % 60);
    if (track->landmarks.count)
        printf("waypoints %zu\n", track->landmarks.count);
}

bool track_report(const char *path, bool json, Error *error)
{
    Track track = {0};
    const bool ok = track_read(path, &track, &console, error);
    if (ok) {
        const Logged logged = {track.points.count, track.points.items->place,
                               track.points.items[track.points.count - 1].place};
        track_clean(&track);
        const Totals totals = track_totals(&track);
        (json ? print_json : print_text)(&track, &logged, &totals);
    }
    track_free(&track);
    return ok;
}
