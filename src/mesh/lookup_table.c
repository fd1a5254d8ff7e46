#include "mesh/lookup_table.h"

#include <math.h>
#include <pthread.h>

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
static double length(CellPoint a, CellPoint b, Fold fold)
{
    const double x = a.x - b.x, y = a.y - b.y;
    return sqrt(x * x + y * y + (fold == FOLD_FALLING ? -1.2 : 1.2) * x * y);
}

// The triangulation with the shortest edges, by dynamic programming over runs of the ring.
static void solve_ring(Ring *ring, Fold fold)
{
    for (int32_t span = 2; span < ring->count; span++) {
        for (int32_t first = 0, last = span; last < ring->count; first++, last++) {
            const CellPoint a = ring->points[first], c = ring->points[last];
            ring->cost[first][last] = INFINITY;
            for (int32_t apex = first + 1; apex < last; apex++) {
                const double cost =
                    ring->cost[first][apex] + ring->cost[apex][last] + length(a, c, fold);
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

static void make_star(const Ring *ring, Tiling *tiling)
{
    for (int32_t i = 0; i < ring->count; i++) {
        CellPoint *triangle = tiling->triangles[tiling->count++];
        triangle[0] = ring->points[i];
        triangle[1] = ring->points[(i + 1) % ring->count];
        triangle[2] = (CellPoint){2, 2};
    }
}

// One of the 16 one-level cases. `middles` has a bit for each side.
static Tiling make_tiling(int32_t middles, Fold fold)
{
    Ring ring = {0};
    for (int32_t side = 0; side < 4; side++) {
        ring.points[ring.count++] = on_side(side, side < SIDE_BOTTOM ? 0 : 4);
        if (middles >> side & 1)
            ring.points[ring.count++] = on_side(side, 2);
    }
    Tiling tiling = {0};
    if (fold == FOLD_STAR) {
        make_star(&ring, &tiling);
    } else {
        solve_ring(&ring, fold);
        collect(&ring, 0, ring.count - 1, &tiling);
    }
    return tiling;
}

static Tiling make_subcase(const Tiling cases[16], int32_t number)
{
    int32_t edges[4], middles = 0;
    for (int32_t side = 0; side < 4; side++, number /= EDGE_STATES) {
        edges[side] = number % EDGE_STATES;
        middles |= (edges[side] > 0) << side;
    }
    Tiling tiling = cases[middles];
    for (int32_t side = 0; side < 4; side++)
        for (int32_t half = 0; half < 2; half++)
            if (edge_has_quarter(edges[side], half))
                insert(&tiling, on_side(side, 1 + 2 * half));
    return tiling;
}

static Table table;

static void make_table(void)
{
    for (int32_t fold = 0; fold < FOLD_COUNT; fold++) {
        Tiling cases[16];
        for (int32_t middles = 0; middles < 16; middles++)
            cases[middles] = make_tiling(middles, (Fold)fold);
        for (int32_t number = 0; number < TABLE_CASES; number++)
            table.tilings[fold][number] = make_subcase(cases, number);
    }
}

const Table *lookup_table_get(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_table);
    return &table;
}
