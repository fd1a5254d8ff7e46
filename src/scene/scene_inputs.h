// Everything that one scene is made from. The render loop fills it in, and workers then only read
// it.
#pragma once

#include "lod/tile_windows.h"
#include "source/source.h"
#include "wavelet/stitch.h"

typedef struct {
    const Source *source;
    const Kernels *kernels;
    View view;
    Windows windows;
    double mesh_slack;     // multiplies the mesh's error bound
    TerrainIndex index;    // not for workers
    Map nodes[TREE_COUNT]; // those that are wanted and have arrived
    Map blocks;            // theirs, by block_key
} SceneInputs;

// A stitcher for one layer, weighted by one tree. It points into itself, so it is not copied.
typedef struct {
    Stitcher stitcher;
    const SceneInputs *inputs;
    LayerId layer;
    Tree tree;
    int32_t coarser; // the layer's level less the node's
    TileTree tiles;
    TilePattern pattern;
} LayerStitcher;

void layer_stitcher_init(LayerStitcher *out, const SceneInputs *inputs, Tree tree, LayerId layer);
