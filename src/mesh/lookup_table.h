// The look-up table that triangulates a quadtree cell from the vertices on its edges, after Gross,
// Staadt and Gatti (1996). Neighbours are at most two levels finer, so each edge is in one of five
// states and a cell in one of 625 cases. There is a table for each way to fold the cell.
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef enum { SIDE_TOP, SIDE_RIGHT, SIDE_BOTTOM, SIDE_LEFT } Side;

// An edge's state is 0, or EDGE_MIDDLE plus either or both quarters. First means nearer the origin.
enum { EDGE_MIDDLE = 1, EDGE_FIRST_QUARTER = 1, EDGE_SECOND_QUARTER = 2, EDGE_STATES = 5 };
enum { TABLE_CASES = 625, MOST_CELL_TRIANGLES = 16 };

// The falling diagonal runs from the top left corner to the bottom right. A star has a vertex in
// the cell's centre, which costs two triangles and, unlike a split, changes no neighbour.
typedef enum { FOLD_FALLING, FOLD_RISING, FOLD_STAR, FOLD_COUNT } Fold;

// In quarters of the cell, from its top left corner.
typedef struct {
    uint8_t x, y;
} CellPoint;

// Triangles have positive area: clockwise to the eye, with y running down.
typedef struct {
    int32_t count;
    CellPoint triangles[MOST_CELL_TRIANGLES][3];
} Tiling;

typedef struct {
    Tiling tilings[FOLD_COUNT][TABLE_CASES];
} Table;

// Made on first use. Any thread may call.
const Table *lookup_table_get(void);

// `half` is 0 for the first quarter and 1 for the second.
static inline bool edge_has_quarter(int32_t state, int32_t half)
{
    return state > 0 && (state - EDGE_MIDDLE) >> half & 1;
}

static inline int32_t lookup_table_case(const uint8_t edges[4])
{
    return edges[0] + EDGE_STATES * (edges[1] + EDGE_STATES * (edges[2] + EDGE_STATES * edges[3]));
}
