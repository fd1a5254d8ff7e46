#include "geo/flight.h"

#include "base/numbers.h"

enum { LAT, LON, ALTITUDE, HEADING, PITCH, CHANNELS };

static double channel_of(const Pose *pose, int32_t channel)
{
    const double values[CHANNELS] = {pose->place.lat_deg, pose->place.lon_deg, pose->altitude_m,
                                     pose->heading_deg, pose->pitch_deg};
    return values[channel];
}

// The mean rate of change from a waypoint to the next.
static double leg_rate(const Waypoint *from, int32_t channel)
{
    const double change = channel_of(&from[1].pose, channel) - channel_of(&from->pose, channel);
    return (channel == LON || channel == HEADING ? remainder(change, 360) : change) /
           (from[1].time_s - from->time_s);
}

// The harmonic mean of the two legs' rates keeps a cubic monotone between its ends.
static double rate_at(const Flight *flight, size_t index, int32_t channel)
{
    const double before = leg_rate(flight->items + (index > 0 ? index - 1 : 0), channel);
    const double after = leg_rate(flight->items + min_size(index, flight->count - 2), channel);
    return before * after > 0 ? 2 * before * after / (before + after) : 0;
}

Pose flight_pose(const Flight *flight, double time_s)
{
    size_t low = 0, high = flight->count - 1;
    if (time_s <= flight->items[low].time_s || time_s >= flight->items[high].time_s)
        return flight->items[time_s <= flight->items[low].time_s ? low : high].pose;
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        *(flight->items[middle].time_s <= time_s ? &low : &high) = middle;
    }
    const Waypoint *from = flight->items + low;
    const double span_s = from[1].time_s - from->time_s, t = (time_s - from->time_s) / span_s;
    double value[CHANNELS];
    for (int32_t c = 0; c < CHANNELS; c++)
        value[c] = channel_of(&from->pose, c) + span_s * t *
                                                    (leg_rate(from, c) * t * (3 - 2 * t) +
                                                     rate_at(flight, low, c) * (1 - t) * (1 - t) -
                                                     rate_at(flight, high, c) * t * (1 - t));
    return (Pose){{value[LAT], value[LON]}, value[ALTITUDE], value[HEADING], value[PITCH]};
}
