// Tracks on one terrain, played together. Progress runs from 0 to 1 at an even pace on the ground,
// so rests take no time, and nor does ground that the terrain lacks.
#pragma once

#include "replay/route.h"

typedef struct {
    double progress, clock;
} Cue;

typedef struct {
    Route route;
    // The shared clock is the route's time or way, less `zero`, times `rate`.
    bool timed;
    double zero, rate;
} Player;

// Zero has no tracks.
typedef struct {
    LIST(Player) players;
    Relief relief;
    LIST(Cue) cues;   // with several players
    double way_m;     // in all, of whoever is moving fastest
    double nearest_m; // from where the terrain still looks sharp
} Replay;

// The clean tracks and the source must outlive it. It waits for the source. On failure `*culprit`
// is the track at fault, or `count` if none is. The caller frees it in either case.
bool replay_make(const Track *tracks, size_t count, const Source *source, AltitudeMode mode,
                 Replay *replay, size_t *culprit, Error *error);
void replay_free(Replay *replay);

// On one player's route.
double replay_place(const Replay *replay, size_t player, double progress);
// When the player is at a place.
double replay_progress(const Replay *replay, size_t player, double place);
// Whether it has started and not yet finished.
bool replay_is_under_way(const Replay *replay, size_t player, double progress);
// The first player under way, or else the last to have finished.
size_t replay_leader(const Replay *replay, double progress);
