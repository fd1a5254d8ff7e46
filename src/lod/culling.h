// Which pieces of a node a view can see, going by its frustum and the planet's horizon.
#pragma once

#include "lod/bounds.h"

typedef enum {
    SEEN_NOW,     // exactly the present view
    SEEN_WIDENED, // with a margin for turning
    SEEN_AHEAD,   // likewise, from where the camera is heading
    SEEN_COUNT
} Vantage;

// For one round of planning. It remembers each node's pieces.
typedef struct {
    const TerrainIndex *index;
    const View *view;
    Frustum frusta[SEEN_COUNT];
    Horizon horizons[SEEN_COUNT];
    Map pieces[TREE_COUNT];
} Culler;

Culler culler_make(const TerrainIndex *index, const View *view);
void culler_free(Culler *culler);

// How many samples beside a missing node lose a good part of their detail.
int32_t taper_samples(const ViewSettings *settings, Node node);
// Of the ground that would be coarser without the node. Valid until the culler is freed.
const Pieces *culler_pieces(Culler *culler, Tree tree, Node node);
bool culler_is_below_horizon(const Culler *culler, Vantage vantage, const Piece *piece);
// `margin` widens the piece by this many samples.
bool culler_is_in_frustum(const Culler *culler, Vantage vantage, const Piece *piece, double margin);
