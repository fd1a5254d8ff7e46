// The ground that can be seen from one point, in any direction, from the index's height ranges.
//
// Boxes are drawn nearest first into a depth buffer that goes all round. Ground has no overhangs,
// so each column needs just one value, its skyline. A box hides by its lowest ground and is seen by
// its highest, so whatever is called hidden is.
#pragma once

#include "terrain/bounds.h"

enum { OUTLOOK_SIDE = 8 };

typedef struct {
    double x, y;     // height samples
    double height_m; // as drawn
    double exaggeration;
    double slack; // ground may be drawn this much too low, per metre of distance
} Station;

// The index round a station: at each level, the blocks near enough to be looked at closely.
typedef struct {
    Rect blocks[MOST_LEVELS + 1];
    BlockFacts facts[MOST_LEVELS + 1][OUTLOOK_SIDE * OUTLOOK_SIDE];
} Outlook;

// A quadtree over the root node. An entry is hidden, seen, or the index of the first of four.
typedef LIST(int32_t) Seen;

// On the render loop. Returns whether every page was there; a level with a gap is left out.
bool outlook_gather(const Catalogue *catalogue, const Station *station, Outlook *outlook);
// On a worker. free(seen.items) releases the result.
Seen viewpoint_look(const Manifest *manifest, const Station *station, const Outlook *outlook);
bool viewpoint_sees(const Manifest *manifest, const Seen *seen, Rect samples);
