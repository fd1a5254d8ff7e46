// Boxes round pieces of ground, from the index alone, and how they look from a camera.
#pragma once

#include "terrain/node.h"
#include "terrain/sight.h"

enum { PIECE_SIDE = 4, PIECES = PIECE_SIDE * PIECE_SIDE };

// What is known of a pack before its blocks are read.
typedef struct {
    const Manifest *manifest;
    // NULL if the block's page has not arrived; asking is what sends for it.
    const BlockFacts *(*facts)(void *context, LayerId layer, BlockId id);
    void *context;
    // Whether any page that was asked for has yet to come or fail.
    bool (*expects_more)(const void *context);
} Catalogue;

typedef struct {
    Vec3 centre, axes[3]; // unit vectors across, down and up
    double half_m[3];
} Box;

typedef struct {
    Box boxes[PIECES];
    Rect samples[PIECES];
    int32_t count;
    double cell_m; // the longer side of a level-0 height cell here
} Pieces;

// The lowest and highest ground among height samples, in metres, from blocks of the given level or,
// until those are known, coarser ones.
void bounds_heights(const Catalogue *catalogue, int32_t level, Rect samples, double range_m[2]);
// Cuts a rectangle of height samples into up to 4x4 boxes. The level is as above.
Pieces bounds_pieces(const Catalogue *catalogue, int32_t level, Rect samples, double exaggeration);

double box_distance_m(const Box *box, Vec3 eye);
// The sine of the angle between the line of sight and the ground, at its steepest.
double box_facing(const Box *box, Vec3 eye);
// `margin_m` widens the box along the ground.
bool box_in_view(const Box *box, const Frustum *frustum, double margin_m);
