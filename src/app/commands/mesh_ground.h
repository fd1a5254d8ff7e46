// The heights that `mesh` works on: which of a terrain's, and read into memory.
#pragma once

#include "locate/excerpt_source.h"
#include "mesh/heights.h"
#include "source/region.h"

// Owns what its Heights points to. Zero is empty.
typedef struct {
    Source *source;
    int32_t level;
    Rect samples; // of that level
    Heights heights;
    float *metres;
    uint8_t *voids;
} MeshGround;

// `reduce` counts from the finest level that the excerpt allows. Call mesh_ground_free even on
// failure.
bool mesh_ground_read(MeshGround *ground, const TerrainRequest *terrain, const Excerpt *excerpt,
                      int32_t reduce, const RegionOptions *reading, Error *error);
void mesh_ground_free(MeshGround *ground);
// Among the terrain's level-0 samples.
GridPoint mesh_ground_centre(const MeshGround *ground);
