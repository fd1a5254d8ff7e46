// A restricted quadtree over a grid of samples, and its triangles.
//
// Cells that share an edge differ by at most two levels, and each knows which vertices its finer
// neighbours put on its edges. Both sides of an edge so use the same vertices: no cracks, no
// T-junctions. The grid may be any size; cells that overhang it are cut off at its edge.
#pragma once

#include <stdbool.h>

#include "base/memory.h"
#include "mesh/lookup_table.h"

typedef struct {
    int32_t x, y;
} MeshPoint;

// Cells refer to each other by index. Index 0 is the root, and so also stands for "none".
typedef struct {
    int32_t x, y;
    int32_t parent;
    int32_t children;      // the first of four, in row order
    int32_t neighbours[4]; // of the same size, by Side
    uint8_t edges[4];      // by Side
    uint8_t level;         // the cell is 2^level samples wide
    uint8_t fold;
    bool waiting; // to be judged
} Cell;

// A star, and vertices of its own, are only for a cell above level 0 that lies wholly in the grid.
typedef struct {
    bool split;
    uint8_t fold;
    uint8_t middles; // a bit for each Side in whose middle it wants a vertex
} Verdict;

#define SPLIT ((Verdict){.split = true})

typedef struct {
    // Cells of level 0 are kept whatever it says.
    Verdict (*judge)(void *context, const Cell *cell);
    void *context;
    // Ask again about a kept cell whenever its edges gain vertices.
    bool heeds_edges;
    // Cells are judged depth first, and outwards from this point.
    MeshPoint start;
    size_t expected_cells; // room to start with; may be 0
} Judge;

typedef struct {
    MeshPoint last; // the grid's far corner

    LIST(Cell) cells;
} Quadtree;

// `last` is at least (1, 1). free(tree.cells.items) releases the result.
Quadtree quadtree_build(MeshPoint last, Judge judge);

static inline bool quadtree_holds(const Quadtree *tree, const Cell *cell)
{
    return cell->x < tree->last.x && cell->y < tree->last.y;
}

static inline bool quadtree_overhangs(MeshPoint last, const Cell *cell)
{
    return cell->x + (1 << cell->level) > last.x || cell->y + (1 << cell->level) > last.y;
}

// A cell's triangles with a given fold, cut off at the grid's `last` sample. Returns how many.
int32_t cell_triangles(const Cell *cell, Fold fold, MeshPoint last,
                       MeshPoint out[MOST_CELL_TRIANGLES][3]);

// Twice the signed area.
static inline int64_t mesh_double_area(MeshPoint a, MeshPoint b, MeshPoint c)
{
    return (int64_t)(b.x - a.x) * (c.y - a.y) - (int64_t)(b.y - a.y) * (c.x - a.x);
}
