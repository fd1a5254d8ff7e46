// The patches that cover all the ground in one scene.
#pragma once

#include "scene/height_patch.h"
#include "scene/texture_patch.h"

typedef struct {
    const TerrainInfo *info;
    double exaggeration;
    double pole_m[2];      // beyond the first and last rows, if the grid reaches them
    Map heights, textures; // by node_key of their areas
} PatchSet;

// The patch that holds a square of 2^cell_level samples at (x, y); NULL if it spans several.
static inline const HeightPatch *patch_set_heights(const PatchSet *set, int32_t cell_level,
                                                   int32_t x, int32_t y)
{
    return leaf_covering(set->info, &set->heights, cell_level, x, y);
}

static inline const TexturePatch *patch_set_texture(const PatchSet *set, int32_t cell_level,
                                                    int32_t x, int32_t y)
{
    return leaf_covering(set->info, &set->textures, cell_level, x, y);
}

// Once the height patches are made: gives each pole the mean height of its rim.
void patch_set_find_poles(PatchSet *set);
// From the stitched heights, before exaggeration. NaN beyond the terrain or over a void.
double patch_set_height_m(const PatchSet *set, GridPoint point);
