// Where two triangles overlap. Cutting one triangulation by another gives pieces that are flat in
// both, so moving only their vertices carries one surface exactly into the other.
#pragma once

#include "mesh/quadtree.h"

enum { MOST_OVERLAP_CORNERS = 15 };

typedef struct {
    double x, y;
} Corner;

// Both triangles have positive area, and so has the convex result. Returns its number of corners,
// or 0. A corner has the same bits whichever pair of triangles from the two meshes gives it.
int32_t triangle_overlap(const MeshPoint first[3], const MeshPoint second[3],
                         Corner out[MOST_OVERLAP_CORNERS]);

// The shares of a triangle's vertices that make up a point.
void triangle_shares(const MeshPoint triangle[3], Corner point, double shares[3]);
