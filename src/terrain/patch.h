// The texture of one leaf of the skin tree: stitched imagery or height tints, lit, with its mips.
// Doing all that once on a worker leaves one texture fetch for each pixel.
#pragma once

#include "terrain/recipe.h"

enum { PATCH_MIPS = 4 };

typedef struct {
    Leaf leaf;
    uint64_t hash; // equal for equal contents
    // In the imagery's level. It reaches past the leaf on a lattice that all patches of the level
    // share, so that neighbours filter the same texels at their border in every mip.
    Rect texels;
    double per_sample, offset; // texel = height sample * per_sample + offset
    bool blocky;               // to be magnified without interpolation
    // If they are shown: the classes of up to 8x8 blocks, each this many texels across.
    uint8_t classes[PAGE_SIDE * PAGE_SIDE];
    Rect class_blocks;
    double class_texels;
    int32_t users;

    uint8_t *pixels;  // RGBA mips end to end, until they are uploaded
    uint32_t texture; // after that
} Patch;

// Names a patch, quickly. patch_paint, on a worker, then makes its pixels.
Patch *patch_create(const Recipe *recipe, Leaf leaf);
void patch_paint(Patch *patch, const Recipe *recipe);
size_t patch_bytes(const Patch *patch);

// Texture coordinates of a point given in height samples.
void patch_coordinates(const Patch *patch, double x, double y, float out[2]);
