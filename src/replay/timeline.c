#include "replay/timeline.h"

#include "base/numbers.h"

// A stroll takes the shortest, and a hundred miles the longest.
#define SHORTEST_S 20.0
#define LONGEST_S 90.0
#define SECONDS_PER_ROOT_KM 5.8
// The opening and closing of a film that is at least FULL_S long. A shorter one has them in scale.
#define FULL_S 30.0
#define OPENING_S 1.5
#define DESCENT_S 3.5
#define ASCENT_S 3.5
#define CLOSING_S 3.0
#define EASING_S 1.5

Timeline timeline_make(const Replay *replay, double duration_s, bool overviews)
{
    if (duration_s <= 0)
        duration_s = round(
            clamp(15 + SECONDS_PER_ROOT_KM * sqrt(replay->way_m / 1000), SHORTEST_S, LONGEST_S));
    if (!overviews)
        return (Timeline){duration_s, {-2, -1}, {0, duration_s}, {duration_s + 1, duration_s + 2}};
    const double scale = fmin(duration_s / FULL_S, 1), landed_s = scale * (OPENING_S + DESCENT_S),
                 leaving_s = duration_s - scale * (ASCENT_S + CLOSING_S);
    // The markers set off before the camera has come to rest, and it leaves as they arrive.
    return (Timeline){duration_s,
                      {scale * OPENING_S, landed_s},
                      {landed_s - scale * EASING_S, leaving_s + scale * EASING_S / 2},
                      {leaving_s, duration_s - scale * CLOSING_S}};
}

double timeline_progress(const Timeline *timeline, double time_s)
{
    const double span_s = timeline->moving_s[1] - timeline->moving_s[0],
                 ease = fmin(EASING_S / span_s, 0.15);
    const double t = clamp((time_s - timeline->moving_s[0]) / span_s, 0, 1), near = fmin(t, 1 - t);
    const double from_end = (near < ease ? near * near / (2 * ease) : near - ease / 2) / (1 - ease);
    return t < 0.5 ? from_end : 1 - from_end;
}

double timeline_time_s(const Timeline *timeline, double progress)
{
    double low_s = timeline->moving_s[0], high_s = timeline->moving_s[1];
    for (int32_t halving = 0; halving < 40; halving++) {
        const double middle_s = (low_s + high_s) / 2;
        *(timeline_progress(timeline, middle_s) < progress ? &low_s : &high_s) = middle_s;
    }
    return high_s;
}

static double eased(const double span_s[2], double time_s)
{
    const double t = clamp((time_s - span_s[0]) / (span_s[1] - span_s[0]), 0, 1);
    return t * t * (3 - 2 * t);
}

double timeline_overview(const Timeline *timeline, double time_s)
{
    return 1 - eased(timeline->descent_s, time_s) + eased(timeline->ascent_s, time_s);
}
