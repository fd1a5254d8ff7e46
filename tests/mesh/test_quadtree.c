#include "support/support.h"

#include "mesh/overlap.h"

typedef LIST(MeshPoint) Triangles; // three points each

static uint64_t edge_key(MeshPoint a, MeshPoint b)
{
    return (uint64_t)a.x << 48 | (uint64_t)a.y << 32 | (uint64_t)b.x << 16 | (uint64_t)b.y;
}

// Positive triangles whose inner edges pair up, and whose areas add up, tile the rectangle exactly.
// Returns how many edges lie on its border.
static size_t assert_tiles(const Triangles *mesh, MeshPoint last)
{
    Map edges = {0};
    int64_t area = 0;
    for (size_t i = 0; i < mesh->count; i++) {
        const MeshPoint *t = mesh->items + i / 3 * 3;
        assert_true(mesh_double_area(t[0], t[1], t[2]) > 0);
        area += i % 3 ? 0 : mesh_double_area(t[0], t[1], t[2]);
        assert_int_equal(map_put(&edges, edge_key(t[i % 3], t[(i + 1) % 3]))->number++, 0);
    }
    assert_int_equal(area, 2 * (int64_t)last.x * last.y);
    size_t border = 0;
    for (size_t i = 0; i < mesh->count; i++) {
        const MeshPoint a = mesh->items[i], b = mesh->items[i / 3 * 3 + (i + 1) % 3];
        const bool outer = (a.x == b.x && (a.x == 0 || a.x == last.x)) ||
                           (a.y == b.y && (a.y == 0 || a.y == last.y));
        assert_true(map_has(&edges, edge_key(b, a)) != outer);
        border += outer;
    }
    map_free(&edges);
    return border;
}

static void all_625_cases_tile_their_cell_with_just_their_vertices(void **state)
{
    (void)state;
    for (int32_t number = 0; number < FOLD_COUNT * TABLE_CASES; number++) {
        uint8_t edges[4];
        uint32_t expected = 1 | 1 << 4 | 1 << 20 | 1 << 24, used = 0; // bits of a 5x5 lattice
        for (int32_t side = 0, rest = number / FOLD_COUNT; side < 4; side++, rest /= 5) {
            edges[side] = (uint8_t)(rest % 5);
            const int32_t start = (int32_t[]){0, 4, 20, 0}[side], step = side % 2 ? 5 : 1;
            const bool present[4] = {false, edges[side] == 2 || edges[side] == 4, edges[side] > 0,
                                     edges[side] >= 3};
            for (int32_t quarter = 1; quarter < 4; quarter++)
                expected |= (uint32_t)present[quarter] << (start + quarter * step);
        }
        const Tiling *tiling =
            &lookup_table_get()->tilings[number % FOLD_COUNT][lookup_table_case(edges)];
        Triangles mesh = {0};
        for (int32_t i = 0; i < 3 * tiling->count; i++) {
            const CellPoint point = tiling->triangles[i / 3][i % 3];
            LIST_PUSH(mesh, (MeshPoint){point.x, point.y});
            used |= 1U << (point.y * 5 + point.x);
        }
        assert_int_equal(used, expected | (uint32_t)(number % FOLD_COUNT == FOLD_STAR) << 12);
        assert_int_equal(assert_tiles(&mesh, (MeshPoint){4, 4}), __builtin_popcount(expected));
        free(mesh.items);
    }
}

// Splits a few cells all the way down, which is the hardest case for the balance rule.
static Verdict judge_by_chance(void *context, const Cell *cell)
{
    const uint64_t seed = *(uint64_t *)context;
    const bool on_spike = (int32_t)(seed * 37 % 100) >> cell->level == cell->x >> cell->level &&
                          (int32_t)(seed * 11 % 60) >> cell->level == cell->y >> cell->level;
    const uint64_t chance =
        hash_add(seed << 8 | cell->level, (uint64_t)cell->x << 20 | (uint64_t)cell->y);
    return on_spike || chance % 100 < 45 || (cell->edges[0] == 4 && chance % 2)
               ? SPLIT
               : (Verdict){.fold = chance >> 20 & 1};
}

static Triangles random_mesh(uint64_t seed, MeshPoint last)
{
    const Quadtree tree =
        quadtree_build(last, (Judge){judge_by_chance, &seed, seed % 2, {last.x / 3, last.y}, 0});
    Triangles mesh = {0};
    for (const Cell *cell = tree.cells.items; cell < tree.cells.items + tree.cells.count; cell++) {
        MeshPoint triangles[MOST_CELL_TRIANGLES][3];
        assert_false(cell->waiting);
        const int32_t count = !cell->children && quadtree_holds(&tree, cell)
                                  ? cell_triangles(cell, (Fold)cell->fold, last, triangles)
                                  : 0;
        for (int32_t i = 0; i < 3 * count; i++)
            LIST_PUSH(mesh, triangles[i / 3][i % 3]);
    }
    free(tree.cells.items);
    return mesh;
}

static void random_trees_of_any_size_are_closed(void **state)
{
    (void)state;
    for (uint64_t seed = 0, random = 0; seed < 600; seed++) {
        const MeshPoint last = {1 + random_below(&random, seed % 3 ? 200 : 5),
                                1 + random_below(&random, 130)};
        Triangles mesh = random_mesh(seed, last);
        assert_tiles(&mesh, last);
        free(mesh.items);
    }
}

static void overlaps_of_two_meshes_cover_each_triangle_once(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 20; seed++) {
        Triangles first = random_mesh(seed, (MeshPoint){61, 37}),
                  second = random_mesh(seed + 99, (MeshPoint){61, 37});
        for (const MeshPoint *a = first.items; a < first.items + first.count; a += 3) {
            double area = 0;
            for (const MeshPoint *b = second.items; b < second.items + second.count; b += 3) {
                Corner c[MOST_OVERLAP_CORNERS];
                const int32_t count = triangle_overlap(a, b, c);
                for (int32_t i = 2; i < count; i++) {
                    const double piece = (c[i - 1].x - c[0].x) * (c[i].y - c[0].y) -
                                         (c[i - 1].y - c[0].y) * (c[i].x - c[0].x);
                    assert_true(piece > 0);
                    area += piece;
                }
            }
            assert_near(area, mesh_double_area(a[0], a[1], a[2]), 1e-9);
        }
        free(first.items);
        free(second.items);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(all_625_cases_tile_their_cell_with_just_their_vertices),
        cmocka_unit_test(random_trees_of_any_size_are_closed),
        cmocka_unit_test(overlaps_of_two_meshes_cover_each_triangle_once)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
