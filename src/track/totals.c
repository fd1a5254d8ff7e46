#include "track/totals.h"

// A smoothed height wanders by less than this, and a hill that anybody would count is more.
#define LEAST_RISE_M 5.0

void climb_add(Climb *climb, double altitude_m, bool starts)
{
    const double rise_m = altitude_m - climb->turn_m;
    const bool begins = starts || !climb->begun;
    if (!begins && rise_m > (climb->rising ? 0 : LEAST_RISE_M))
        *climb = (Climb){climb->climb_m + rise_m, altitude_m, true, true};
    else if (begins || rise_m < (climb->rising ? -LEAST_RISE_M : 0))
        *climb = (Climb){climb->climb_m, altitude_m, false, true};
}

Totals track_totals(const Track *track)
{
    const TrackPoint *points = track->points.items;
    Totals totals = {.duration_s = points[track->points.count - 1].time_s - points[0].time_s};
    Climb climb = {0};
    Vec3 last = up_at(points[0].place);
    for (size_t i = 0; i < track->points.count; i++) {
        const Vec3 up = up_at(points[i].place);
        totals.length_m += points[i].starts ? 0 : body_distance_m(WGS84, last, up);
        climb_add(&climb, points[i].altitude_m, points[i].starts);
        last = up;
    }
    totals.climb_m = isnan(points[0].altitude_m) ? NAN : climb.climb_m;
    return totals;
}
