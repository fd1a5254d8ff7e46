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

// The state that a cell gives to the edge of the same-sized neighbour on its `side`.
static uint8_t edge_state(const Cell *cells, const Cell *cell, int32_t side)
{
    if (!cell->children)
        return 0;
    return (uint8_t)(EDGE_MIDDLE +
                     (cells[cell->children + along[side][0]].children ? EDGE_FIRST_QUARTER : 0) +
                     (cells[cell->children + along[side][1]].children ? EDGE_SECOND_QUARTER : 0));
}

static void link_side(Growth *growth, int32_t index, int32_t side)
{
    Cell *cells = growth->tree.cells.items;
    const Cell *cell = &cells[index], *parent = &cells[cell->parent];
    const int32_t beside = cell->neighbours[side], facing = opposite(side);
    if (!beside) {
        if (index && parent->neighbours[side])
            add_edge_vertex(growth, parent->neighbours[side], facing,
                            index - parent->children == along[side][0] ? EDGE_FIRST_QUARTER
                                                                       : EDGE_SECOND_QUARTER);
    } else if (!cells[beside].children) {
        add_edge_vertex(growth, beside, facing, EDGE_MIDDLE);
    } else {
        for (int32_t i = 0; i < 2; i++) {
            const int32_t mine = cell->children + along[side][i],
                          theirs = cells[beside].children + along[facing][i];
            cells[mine].neighbours[side] = theirs;
            cells[theirs].neighbours[facing] = mine;
            cells[mine].edges[side] = edge_state(cells, &cells[theirs], facing);
        }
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

// The paper's m to m-2 criterion: a neighbour two levels coarser must split before this cell does.
static void make_room(Growth *growth, int32_t index)
{
    for (int32_t side = 0; side < 4; side++) {
        const Cell *cells = growth->tree.cells.items, *parent = &cells[cells[index].parent];
        if (cells[index].neighbours[side] || parent->neighbours[side])
            continue;
        const int32_t coarse = cells[parent->parent].neighbours[side];
        if (coarse && quadtree_holds(&growth->tree, &cells[coarse]))
            split(growth, coarse);
    }
}

static void split(Growth *growth, int32_t index)
{
    make_room(growth, index);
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
        link_side(growth, index, side);
    if (!cell->waiting) // else its children keep its place in the order
        queue_children(growth, cell);
}

Quadtree quadtree_build(MeshPoint last, Judge judge)
{
    Growth growth = {.tree = {.last = last, .table = table_get()}, .judge = judge};
    Cell root = {.waiting = true};
    while (1 << root.level < max_i32(last.x, last.y))
        root.level++;
    LIST_PUSH(growth.tree.cells, root);
    LIST_PUSH(growth.fresh, 0);
    // Changed cells wait until growth pauses, so that each is judged again once, not once a vertex.
    while (growth.fresh.count || growth.changed.count) {
        Stack *stack = growth.fresh.count ? &growth.fresh : &growth.changed;
        const int32_t index = stack->items[--stack->count];
        Cell *cell = &growth.tree.cells.items[index];
        cell->waiting = false;
        if (cell->children) {
            queue_children(&growth, cell);
            continue;
        }
        const Verdict verdict = judge.judge(judge.context, cell);
        if (verdict != SPLIT)
            cell->diagonal = (uint8_t)verdict;
        else if (cell->level > 0)
            split(&growth, index);
    }
    free(growth.fresh.items);
    free(growth.changed.items);
    return growth.tree;
}

int32_t quadtree_triangles(const Quadtree *tree, const Cell *cell, Diagonal diagonal,
                           MeshPoint out[MOST_CELL_TRIANGLES][3])
{
    const Tiling *tiling = &tree->table->tilings[diagonal][table_case(cell->edges)];
    int32_t count = 0;
    for (int32_t t = 0; t < tiling->count; t++) {
        for (int32_t i = 0; i < 3; i++) {
            const CellPoint point = tiling->triangles[t][i];
            out[count][i] =
                (MeshPoint){min_i32(cell->x + (point.x << cell->level >> 2), tree->last.x),
                            min_i32(cell->y + (point.y << cell->level >> 2), tree->last.y)};
        }
        count += mesh_double_area(out[count][0], out[count][1], out[count][2]) > 0;
    }
    return count;
}
