#include "mesh/table.h"

#include <math.h>
#include <pthread.h>
#include <stdbool.h>

enum { MOST_RING = 8 };

// The corners and edge middles of one of the 16 one-level cases, in order round the cell.
typedef struct {
    int32_t count;
    CellPoint points[MOST_RING];
    double cost[MOST_RING][MOST_RING];
    int32_t apex[MOST_RING][MOST_RING];
} Ring;

static CellPoint on_side(int32_t side, int32_t quarters)
{
    const uint8_t along = (uint8_t)quarters;
    return (CellPoint[]){{along, 0}, {4, along}, {along, 4}, {0, along}}[side];
}

static int32_t double_area(CellPoint a, CellPoint b, CellPoint c)
{
    return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
}

// Length, with steps along the table's own diagonal counted as shorter.
static double length(CellPoint a, CellPoint b, Diagonal diagonal)
{
    const double x = a.x - b.x, y = a.y - b.y;
    return sqrt(x * x + y * y + (diagonal == DIAGONAL_FALLING ? -1.2 : 1.2) * x * y);
}

// The triangulation with the shortest edges, by dynamic programming over runs of the ring.
static void solve_ring(Ring *ring, Diagonal diagonal)
{
    for (int32_t span = 2; span < ring->count; span++) {
        for (int32_t first = 0, last = span; last < ring->count; first++, last++) {
            const CellPoint a = ring->points[first], c = ring->points[last];
            ring->cost[first][last] = INFINITY;
            for (int32_t apex = first + 1; apex < last; apex++) {
                const double cost =
                    ring->cost[first][apex] + ring->cost[apex][last] + length(a, c, diagonal);
                if (double_area(a, ring->points[apex], c) > 0 &&
                    cost < ring->cost[first][last] - 1e-9) {
                    ring->cost[first][last] = cost;
                    ring->apex[first][last] = apex;
                }
            }
        }
    }
}

static void collect(const Ring *ring, int32_t first, int32_t last, Tiling *tiling)
{
    if (last - first < 2)
        return;
    const int32_t apex = ring->apex[first][last];
    CellPoint *triangle = tiling->triangles[tiling->count++];
    triangle[0] = ring->points[first];
    triangle[1] = ring->points[apex];
    triangle[2] = ring->points[last];
    collect(ring, first, apex, tiling);
    collect(ring, apex, last, tiling);
}

// A two-level subcase: the triangle whose edge has this point in its middle becomes two.
static void insert(Tiling *tiling, CellPoint point)
{
    for (int32_t t = 0; t < tiling->count; t++) {
        CellPoint *triangle = tiling->triangles[t];
        for (int32_t i = 0; i < 3; i++) {
            const CellPoint a = triangle[i], b = triangle[(i + 1) % 3];
            if (a.x + b.x != 2 * point.x || a.y + b.y != 2 * point.y)
                continue;
            CellPoint *added = tiling->triangles[tiling->count++];
            added[0] = point;
            added[1] = b;
            added[2] = triangle[(i + 2) % 3];
            triangle[(i + 1) % 3] = point;
            return;
        }
    }
}

static Tiling make_tiling(const uint8_t edges[4], Diagonal diagonal)
{
    Ring ring = {0};
    for (int32_t side = 0; side < 4; side++) {
        ring.points[ring.count++] = on_side(side, side < SIDE_BOTTOM ? 0 : 4);
        if (edges[side])
            ring.points[ring.count++] = on_side(side, 2);
    }
    solve_ring(&ring, diagonal);
    Tiling tiling = {0};
    collect(&ring, 0, ring.count - 1, &tiling);
    for (int32_t side = 0; side < 4; side++) {
        const int32_t quarters = edges[side] ? edges[side] - EDGE_MIDDLE : 0;
        if (quarters & EDGE_FIRST_QUARTER)
            insert(&tiling, on_side(side, 1));
        if (quarters & EDGE_SECOND_QUARTER)
            insert(&tiling, on_side(side, 3));
    }
    return tiling;
}

static Table table;

static void make_table(void)
{
    for (int32_t number = 0; number < TABLE_CASES; number++) {
        uint8_t edges[4];
        for (int32_t side = 0, rest = number; side < 4; side++, rest /= EDGE_STATES)
            edges[side] = (uint8_t)(rest % EDGE_STATES);
        table.tilings[DIAGONAL_FALLING][number] = make_tiling(edges, DIAGONAL_FALLING);
        table.tilings[DIAGONAL_RISING][number] = make_tiling(edges, DIAGONAL_RISING);
    }
}

const Table *table_get(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_table);
    return &table;
}
