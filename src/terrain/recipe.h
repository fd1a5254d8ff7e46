// Everything that one scene is made from. The render loop fills it in, and workers then only read
// it.
#pragma once

#include "terrain/windows.h"
#include "wavelet/stitch.h"

typedef struct {
    const Pack *pack;
    const Kernels *kernels;
    Sight sight;
    Windows windows;
    double mesh_slack;     // multiplies the mesh's error bound
    Catalogue catalogue;   // not for workers
    Map nodes[TREE_COUNT]; // those that are wanted and have arrived
    Map blocks;            // theirs, by block_key
} Recipe;

// A stitcher for one layer, weighted by one tree. It points into itself, so it is not copied.
typedef struct {
    Stitcher stitcher;
    const Recipe *recipe;
    LayerId layer;
    Tree tree;
    int32_t coarser; // the layer's level less the node's
    TileTree tiles;
    TilePattern pattern;
} LayerStitcher;

void layer_stitcher_init(LayerStitcher *out, const Recipe *recipe, Tree tree, LayerId layer);

// A hash of the settings that change what a stitcher makes.
uint64_t stitching_hash(const Stitching *stitching);
