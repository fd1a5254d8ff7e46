// What a film of a replay is doing at each moment: it opens on the whole route, descends, follows
// the markers, and pulls back.
#pragma once

#include "replay/replay.h"

// Each pair is a start and an end, in seconds.
typedef struct {
    double duration_s;
    double descent_s[2], moving_s[2], ascent_s[2];
} Timeline;

// With a `duration_s` of 0 the length suits the way. Without `overviews` it only follows.
Timeline timeline_make(const Replay *replay, double duration_s, bool overviews);
// The replay's. It starts and stops gently.
double timeline_progress(const Timeline *timeline, double time_s);
// Its inverse, from when the markers start to when they stop.
double timeline_time_s(const Timeline *timeline, double progress);
// 1 while the whole route is shown, and 0 while the markers are followed.
double timeline_overview(const Timeline *timeline, double time_s);
