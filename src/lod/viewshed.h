// The ground that can be seen from one point, in any direction, from the index's height ranges.
//
// Boxes are drawn nearest first into a depth buffer that goes all round. Ground has no overhangs,
// so each column needs just one value, its skyline. A box hides by its lowest ground and is seen by
// its highest, so whatever is called hidden is. Through a void, the ground beyond can be seen from
// below, so in that direction nothing further off hides anything.
#pragma once

#include "lod/bounds.h"

enum { NEARBY_SIDE = 8 };

typedef struct {
    double x, y;     // height samples
    double height_m; // as drawn
    double spacing;  // of the lattice, in samples
    double exaggeration;
    double slack; // ground may be drawn this much too low, per metre of distance
} Viewpoint;

// The index round a viewpoint: at each level, the blocks near enough to be looked at closely.
typedef struct {
    Rect blocks[MOST_LEVELS + 1];
    BlockFacts facts[MOST_LEVELS + 1][NEARBY_SIDE * NEARBY_SIDE];
    bool has_voids[MOST_LEVELS + 1][NEARBY_SIDE * NEARBY_SIDE];
} NearbyFacts;

// A quadtree over the root node. An entry is hidden, seen, or the index of the first of four.
typedef LIST(int32_t) Viewshed;

// On the render loop. Returns false while a page is yet to come. A level with a page that
// cannot be had is left out.
bool nearby_facts_gather(const TerrainIndex *index, const Viewpoint *viewpoint,
                         NearbyFacts *nearby);
// On a worker. free(seen.items) releases the result.
Viewshed viewshed_compute(const TerrainInfo *info, const Viewpoint *viewpoint,
                          const NearbyFacts *nearby);
bool viewshed_sees(const TerrainInfo *info, const Viewshed *seen, Rect samples);
