// How far triangles lie from the heights that they stand for.
#pragma once

#include "mesh/mesh.h"

typedef struct {
    double squares, peak_squared; // of the vertical error
    uint64_t samples;
} Miss;

// Adds the samples on and inside a triangle of positive area. With `once`, a sample on an edge
// counts for only one of the triangles that share it.
void measure_triangle(const Heights *heights, const MeshPoint corners[3], bool once, Miss *miss);

typedef struct {
    double rms_m, max_m;
} MeshError;

// At every sample that the mesh covers.
MeshError measure_exactly(const Mesh *mesh, const Heights *heights, int32_t threads);
// The paper's measure: three random points in each triangle against the bilinear surface, weighted
// by the triangle's area. The points are the same on every run.
double measure_by_chance(const Mesh *mesh, const Heights *heights);
