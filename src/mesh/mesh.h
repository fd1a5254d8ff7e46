// The indexed triangles of a quadtree over a grid of heights.
#pragma once

#include "mesh/heights.h"

// Vertices are samples of the grid. Triangles have positive area, and none touches a void.
typedef struct {
    LIST(MeshPoint) points;
    LIST(uint32_t) indices;
} Mesh;

Mesh mesh_from_tree(const Quadtree *tree, const Heights *heights, int32_t threads);
void mesh_free(Mesh *mesh);

static inline size_t mesh_triangle_count(const Mesh *mesh)
{
    return mesh->indices.count / 3;
}

static inline void mesh_triangle(const Mesh *mesh, size_t index, MeshPoint out[3])
{
    for (size_t i = 0; i < 3; i++)
        out[i] = mesh->points.items[mesh->indices.items[3 * index + i]];
}
