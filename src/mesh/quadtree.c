#include "mesh/quadtree.h"

#include "base/numbers.h"

typedef LIST(int32_t) Stack;

typedef struct {
    Quadtree tree;
    Judge judge;
    Stack fresh, changed;
} Growth;

// The two children along each side, nearer the origin first.
static const int32_t along[4][2] = {{0, 1}, {1, 3}, {2, 3}, {0, 2}};

static int32_t opposite(int32_t side)
{
    return side ^ 2;
}

static void add_edge_vertex(Growth *growth, int32_t index, int32_t side, int32_t state)
{
    Cell *cell = &growth->tree.cells.items[index];
    cell->edges[side] = (uint8_t)(cell->edges[side] + state);
    if (growth->judge.heeds_edges && !cell->waiting && quadtree_holds(&growth->tree, cell)) {
        cell->waiting = true;
        LIST_PUSH(growth->changed, index);
    }
}

static void queue_children(Growth *growth, const Cell *cell)
{
    const int32_t half = 1 << (cell->level - 1);
    const int32_t nearest =
        (growth->judge.start.x >= cell->x + half) + 2 * (growth->judge.start.y >= cell->y + half);
    for (int32_t order = 3; order >= 0; order--)
        if (growth->tree.cells.items[cell->children + (order ^ nearest)].waiting)
            LIST_PUSH(growth->fresh, cell->children + (order ^ nearest));
}

static void split(Growth *growth, int32_t index);

// Puts a vertex in the middle of an edge, for the cells on both its sides. This is the paper's rule
// for shared edges: the vertex is there if either cell needs it.
static void add_middle(Growth *growth, int32_t index, int32_t side)
{
    Cell *cells = growth->tree.cells.items;
    if (cells[index].edges[side])
        return;
    const int32_t parent = cells[index].parent, beside = cells[index].neighbours[side];
    if (!beside && !cells[parent].neighbours[side]) {
        // The m to m-2 criterion: a neighbour two levels coarser must split first.
        const int32_t coarse = cells[cells[parent].parent].neighbours[side];
        if (coarse && quadtree_holds(&growth->tree, &cells[coarse]))
            split(growth, coarse);
        cells = growth->tree.cells.items;
    }
    cells[index].edges[side] = EDGE_MIDDLE;
    if (beside)
        add_edge_vertex(growth, beside, opposite(side), EDGE_MIDDLE);
    else if (cells[parent].neighbours[side])
        add_edge_vertex(growth, cells[parent].neighbours[side], opposite(side),
                        index - cells[parent].children == along[side][0] ? EDGE_FIRST_QUARTER
                                                                         : EDGE_SECOND_QUARTER);
}

static void link_children(Cell *cells, const Cell *cell, int32_t side)
{
    const int32_t beside = cell->neighbours[side], facing = opposite(side);
    const int32_t across = beside ? cells[beside].children : 0;
    for (int32_t half = 0; half < 2; half++) {
        const int32_t mine = cell->children + along[side][half];
        cells[mine].edges[side] = edge_has_quarter(cell->edges[side], half);
        if (across) {
            cells[mine].neighbours[side] = across + along[facing][half];
            cells[across + along[facing][half]].neighbours[facing] = mine;
        }
    }
}

static void split(Growth *growth, int32_t index)
{
    for (int32_t side = 0; side < 4; side++)
        add_middle(growth, index, side);
    Quadtree *tree = &growth->tree;
    Cell *cells = LIST_RESERVE(tree->cells, 4), *cell = &cells[index];
    const int32_t first = (int32_t)tree->cells.count, half = 1 << (cell->level - 1);
    tree->cells.count += 4;
    cell->children = first;
    for (int32_t i = 0; i < 4; i++) {
        Cell *child = &cells[first + i];
        *child = (Cell){.x = cell->x + (i & 1) * half,
                        .y = cell->y + (i >> 1) * half,
                        .parent = index,
                        .level = (uint8_t)(cell->level - 1)};
        child->neighbours[i & 1 ? SIDE_LEFT : SIDE_RIGHT] = first + (i ^ 1);
        child->neighbours[i & 2 ? SIDE_TOP : SIDE_BOTTOM] = first + (i ^ 2);
        child->waiting = quadtree_holds(tree, child);
    }
    for (int32_t side = 0; side < 4; side++)
        link_children(cells, cell, side);
    if (!cell->waiting) // else its children keep its place in the order
        queue_children(growth, cell);
}

static void judge_leaf(Growth *growth, int32_t index)
{
    Cell *cell = &growth->tree.cells.items[index];
    const Verdict verdict = growth->judge.judge(growth->judge.context, cell);
    cell->waiting = false;
    cell->fold = verdict.fold;
    for (int32_t side = 0; verdict.middles >> side; side++)
        if (verdict.middles >> side & 1)
            add_middle(growth, index, side);
    if (verdict.split && growth->tree.cells.items[index].level > 0)
        split(growth, index);
}

Quadtree quadtree_build(MeshPoint last, Judge judge)
{
    Growth growth = {.tree.last = last, .judge = judge};
    Cell root = {.waiting = true};
    while (1 << root.level < max_i32(last.x, last.y))
        root.level++;
    LIST_START_BULK(growth.tree.cells, judge.expected_cells);
    LIST_PUSH(growth.tree.cells, root);
    LIST_PUSH(growth.fresh, 0);
    // Changed cells wait until growth pauses, so that each is judged again once, not once a vertex.
    while (growth.fresh.count || growth.changed.count) {
        Stack *stack = growth.fresh.count ? &growth.fresh : &growth.changed;
        const int32_t index = stack->items[--stack->count];
        Cell *cell = &growth.tree.cells.items[index];
        if (cell->children) {
            cell->waiting = false;
            queue_children(&growth, cell);
        } else {
            judge_leaf(&growth, index);
        }
    }
    free(growth.fresh.items);
    free(growth.changed.items);
    return growth.tree;
}

int32_t cell_triangles(const Cell *cell, Fold fold, MeshPoint last,
                       MeshPoint out[MOST_CELL_TRIANGLES][3])
{
    const Tiling *tiling = &lookup_table_get()->tilings[fold][lookup_table_case(cell->edges)];
    int32_t count = 0;
    for (int32_t t = 0; t < tiling->count; t++) {
        for (int32_t i = 0; i < 3; i++) {
            const CellPoint point = tiling->triangles[t][i];
            out[count][i] = (MeshPoint){min_i32(cell->x + (point.x << cell->level >> 2), last.x),
                                        min_i32(cell->y + (point.y << cell->level >> 2), last.y)};
        }
        count += mesh_double_area(out[count][0], out[count][1], out[count][2]) > 0;
    }
    return count;
}
