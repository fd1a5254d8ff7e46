// Meshes a whole grid of heights to a stated aim.
#pragma once

#include "mesh/mesh.h"
#include "mesh/split_wavelet.h"

typedef enum { AIM_MAX_ERROR, AIM_RMS, AIM_TRIANGLES, AIM_THRESHOLD, AIM_COUNT } Aim;

typedef struct {
    Aim aim;
    double figure; // metres, triangles, or tau in square metres
    // Whether wavelet detail chooses the vertices, as it always does for a threshold. Otherwise
    // their exact error does, which needs fewer.
    bool by_wavelet;
    Basis basis;
    int32_t depth; // of the transform; 0 for as deep as it goes
    Focus focus;
    int32_t threads;
} MeshRequest;

typedef struct {
    Mesh mesh;
    // Whether wavelets chose it. They are given up where they cannot reach an RMS error.
    bool by_wavelet;
    // Kept, and in all. Without wavelets, these are the vertices and the samples.
    double coefficients, coefficient_count;
} MeshResult;

// A count of triangles that is below what the grid's shape and voids need gives that many instead.
MeshResult mesher_run(const Heights *heights, const MeshRequest *request);
