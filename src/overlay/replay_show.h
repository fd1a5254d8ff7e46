// What the overlays of a replay show. Its owner changes it between pictures.
#pragma once

#include "overlay/page.h"
#include "replay/replay.h"

typedef struct {
    const Replay *replay;
    double progress;
    // Each from 0 to 1. The routes are in colour all along; the markers and the way ahead show; the
    // title is large.
    double whole, markers, heading;
    const char *title; // NULL for none
    bool totals;       // are under the large title, in place of the date
    bool stats, imperial;
} ReplayShow;

// The colours can be told apart on rock, grass and snow, and with the common colour blindnesses.
static inline Ink player_ink(size_t player)
{
    static const Ink inks[] = {0xff4a1fffU, 0x1fa8ffffU, 0xffd21fffU, 0xe04fe8ffU,
                               0x2fd68affU, 0x8a6bffffU, 0xff9ab0ffU, 0x00d5d8ffU};
    return inks[player % COUNT_OF(inks)];
}
