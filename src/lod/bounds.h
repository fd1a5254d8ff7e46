// Boxes round pieces of ground, from the index alone, and how they look from a camera.
#pragma once

#include "geo/horizon.h"
#include "lod/node.h"
#include "lod/terrain_index.h"
#include "lod/view.h"

enum { PIECE_SIDE = 4, PIECES = PIECE_SIDE * PIECE_SIDE };

typedef struct {
    Vec3 centre, axes[3]; // unit vectors across, down and up
    double half_m[3];
} Box;

typedef struct {
    Box box;
    Rect samples;
    double cell_m; // the longer side of a level-0 height cell here
    double top_m;  // of the ground, as drawn
} Piece;

typedef struct {
    Piece items[PIECES];
    int32_t count;
} Pieces;

// The lowest and highest ground among height samples, in metres, from blocks of the given level or,
// until those are known, coarser ones.
void bounds_heights(const TerrainIndex *index, int32_t level, Rect samples, double range_m[2]);
// The middle of the range of the ground at a point, as drawn, from the coarsest blocks that tell it
// well enough for an eye at this height. `low_m`, if not NULL, is set to the bottom of the range.
double index_ground_m(const TerrainIndex *index, GridPoint point, double eye_m, double exaggeration,
                      double *low_m);
// Cuts a rectangle of height samples into up to 4x4 boxes. The level is as above.
Pieces bounds_pieces(const TerrainIndex *index, int32_t level, Rect samples, double exaggeration);

double box_distance_m(const Box *box, Vec3 eye);
// The sine of the angle between the line of sight and the ground, at its steepest.
double box_facing(const Box *box, Vec3 eye);
// `margin_m` widens the box along the ground.
bool box_in_view(const Box *box, const Frustum *frustum, double margin_m);

// What the planet hides of this terrain from a camera.
Horizon terrain_horizon(const TerrainInfo *info, const Camera *camera, double exaggeration);
