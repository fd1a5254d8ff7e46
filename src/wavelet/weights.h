// The weight in [0, 1] of each detail coefficient, from which tiles have its level.
// The methods and profiles are those of Hayat, Puech, Islam and Gesquiere (2010).
#pragma once

#include "base/rect.h"

typedef enum {
    METHOD_NONE,      // untreated: detail stops dead at a tile's edge
    METHOD_REPLICATE, // likewise, and coarse samples are repeated rather than interpolated
    METHOD_TILES,     // Method I: each tile is masked and inverted on its own
    METHOD_MOSAIC,    // Method II: one inverse, with detail tapered towards tiles that lack it
    METHOD_COUNT,
} Method;

typedef enum { PROFILE_LINEAR, PROFILE_GAUSSIAN, PROFILE_COSINE, PROFILE_COUNT } Profile;

typedef struct {
    Method method;
    Profile profile;
    // The papers' a and b: where weights start to fall and where they reach 0, as shares of the way
    // from a tile's centre to its edge.
    double taper[2];
} Stitching;

#define DEFAULT_STITCHING ((Stitching){METHOD_MOSAIC, PROFILE_LINEAR, {0.5, 1}})

// Square tiles whose size halves with each finer level, as the nodes of a quadtree do.
typedef struct {
    int32_t size; // in samples of the tile's own level
    // Ground is drawn this many level-0 samples to the right of and below the tile that holds its
    // detail. A missing tile is missing in both places.
    double overhang;
    bool (*has)(const void *context, int32_t level, int32_t x, int32_t y);
    const void *context;
} TileTree;

// The papers' 3x3 window: H in the centre, M at the sides, L in the corners and beyond.
typedef struct {
    double x, y, tile; // the window's corner and a tile's width, in level-0 samples
    int32_t levels[3];
    // Method I masks the centre's and the sides' detail at levels below these.
    int32_t masked_below[2];
} TilePattern;

// Either source of tiles may be NULL. With both, the lower weight holds.
typedef struct {
    Stitching stitching;
    Rect bounds; // level-0 samples; nothing is tapered towards a tile outside them
    const TileTree *tree;
    const TilePattern *pattern;
    bool wraps; // the bounds' left and right edges meet
} Weighting;

typedef enum { WEIGHTS_ZERO, WEIGHTS_MIXED, WEIGHTS_ONE } WeightSpread;

// The papers' f at `offset`, a share of the way from a tile's centre to its edge, for a subband
// that is twice `half_width` coefficients across.
float weights_profile(const Stitching *stitching, double offset, double half_width);

// The level that the pattern gives to the tile in this column and row; the centre is (1, 1).
int32_t pattern_level(const TilePattern *pattern, int32_t x, int32_t y);

// Fills one weight for each position in `coefficients`; HL, LH and HH share it. Under Method II,
// no sample on or inside a missing tile's edge depends on a coefficient with a weight above 0.
WeightSpread weights_fill(const Weighting *weighting, int32_t level, Rect coefficients, float *out);

// The same tiles with weights of 1 wherever they have the level.
static inline Weighting weights_untreated(const Weighting *weighting)
{
    Weighting untreated = *weighting;
    untreated.stitching.method = METHOD_NONE;
    return untreated;
}

// Adds to `hash` whatever about the tiles decides those weights.
uint64_t weights_hash(const Weighting *weighting, int32_t level, Rect coefficients, uint64_t hash);

// The level-0 samples of the tile that Method I inverts to make sample (x, y) of `level`. It is
// the same tile for all of `own`.
Rect weights_tile_at(const Weighting *weighting, int32_t level, int32_t x, int32_t y, Rect *own);
