// How fine the ground must be for the eye, from its distance and slant. The windows are fitted to
// this, and nothing else may ask: distance reaches the levels through the windows alone.
#pragma once

#include "lod/culling.h"

// Height samples are never wanted closer than this many bounds apart.
#define CLOSEST_HEIGHTS 3.0

// Its `coarsest` is the level, with a fraction, at which its worst point just meets the bound.
typedef struct {
    Node node;
    double coarsest;
    double seen; // the share of it that is in view, now or soon
    bool needed; // without this node, the bound would be broken
    bool due;    // and in the present view
} Demand;

// Parents come before their children, which are listed only for a needed node.
typedef LIST(Demand) Demands;

// `slack` multiplies the bound. Gives up, and returns false, when there are more than `most`.
bool acuity_survey(Culler *culler, Tree tree, const Focus *magnifier, double slack, size_t most,
                   Demands *out);
// For level ground that faces the eye from this far.
double acuity_level(const View *view, Tree tree, double distance_m, double cell_m, double slack);
