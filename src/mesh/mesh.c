#include "mesh/mesh.h"

#include "base/jobs.h"

enum { SHARES = 16 };

// Each pass is cut into shares: the cells' triangles are counted, then listed as places in the
// grid, and the places that were used are then numbered in row order.
typedef struct {
    const Quadtree *tree;
    const Heights *heights;
    const Table *table;
    size_t firsts[SHARES + 1]; // of each share's indices
    uint8_t *used;             // by place
    uint64_t *bits;            // the same, 64 to a word
    uint32_t *before;          // how many are used before each word
    Mesh mesh;
} Listing;

// For cells at the grid's edge or among voids.
static size_t list_with_care(const Listing *listing, const Cell *cell, uint32_t *out)
{
    MeshPoint triangles[MOST_CELL_TRIANGLES][3];
    size_t count = 0;
    for (int32_t t = 0,
                 all = cell_triangles(cell, (Fold)cell->fold, listing->tree->last, triangles);
         t < all; t++) {
        bool solid = true;
        for (size_t i = 0; i < 3; i++) {
            solid = solid && !heights_is_void(listing->heights, triangles[t][i]);
            out[count + i] =
                (uint32_t)at(triangles[t][i].x, triangles[t][i].y, listing->heights->width);
        }
        count += solid ? 3 : 0;
    }
    return count;
}

// With `out` NULL it only counts.
static size_t list_cells(const Listing *listing, int32_t share, uint32_t *out)
{
    const Quadtree *tree = listing->tree;
    const int32_t width = listing->heights->width;
    const Cell *end = tree->cells.items + tree->cells.count * (size_t)(share + 1) / SHARES;
    size_t count = 0;
    for (const Cell *cell = tree->cells.items + tree->cells.count * (size_t)share / SHARES;
         cell < end; cell++) {
        if (cell->children || !quadtree_holds(tree, cell))
            continue;
        if (listing->heights->voids || quadtree_overhangs(tree->last, cell)) {
            uint32_t places[3 * MOST_CELL_TRIANGLES];
            const size_t listed = list_with_care(listing, cell, places);
            if (out)
                memcpy(out + count, places, listed * sizeof *places);
            count += listed;
            continue;
        }
        const Tiling *tiling = &listing->table->tilings[cell->fold][lookup_table_case(cell->edges)];
        const ptrdiff_t corner = at(cell->x, cell->y, width);
        const int32_t level = cell->level;
        for (int32_t t = 0; out && t < tiling->count; t++) {
            for (int32_t i = 0; i < 3; i++) {
                const CellPoint point = tiling->triangles[t][i];
                out[count + (size_t)(3 * t + i)] =
                    (uint32_t)(corner + (at(point.x, point.y, width) << level >> 2));
            }
        }
        count += 3 * (size_t)tiling->count;
    }
    return count;
}

static void count_share(void *context, int32_t share, int32_t worker)
{
    (void)worker;
    Listing *listing = context;
    listing->firsts[share + 1] = list_cells(listing, share, NULL);
}

static void list_share(void *context, int32_t share, int32_t worker)
{
    (void)worker;
    const Listing *listing = context;
    uint32_t *places = listing->mesh.indices.items + listing->firsts[share];
    uint8_t *used = listing->used;
    for (size_t i = list_cells(listing, share, places); i-- > 0;)
        __atomic_store_n(&used[places[i]], 1, __ATOMIC_RELAXED); // shares meet at their borders
}

static void number_share(void *context, int32_t share, int32_t worker)
{
    (void)worker;
    const Listing *listing = context;
    uint32_t *indices = listing->mesh.indices.items;
    for (size_t i = listing->firsts[share]; i < listing->firsts[share + 1]; i++)
        indices[i] = listing->before[indices[i] / 64] +
                     count_ones(listing->bits[indices[i] / 64] << (63 - indices[i] % 64)) - 1;
}

static void number_points(Listing *listing, size_t words)
{
    const uint8_t *used = listing->used;
    const int32_t width = listing->heights->width;
    MeshPoint start = {0, 0};
    for (size_t word = 0; word < words; word++, start.x += 64) {
        uint64_t bits = 0;
        for (size_t i = 0; i < 8; i++) {
            uint64_t flags = 0;
            for (size_t byte = 0; byte < 8; byte++)
                flags |= (uint64_t)used[64 * word + 8 * i + byte] << 8 * byte;
            bits |= flags * 0x0102040810204080U >> 56 << 8 * i; // gathers the low bit of each byte
        }
        listing->bits[word] = bits;
        listing->before[word] = (uint32_t)listing->mesh.points.count;
        for (; bits; bits &= bits - 1) {
            const int32_t bit = __builtin_ctzll(bits);
            while (start.x + bit >= width)
                start = (MeshPoint){start.x - width, start.y + 1};
            LIST_PUSH(listing->mesh.points, (MeshPoint){start.x + bit, start.y});
        }
    }
}

Mesh mesh_from_tree(const Quadtree *tree, const Heights *heights, int32_t threads)
{
    const size_t words = (size_t)at(0, heights->height, heights->width) / 64 + 1;
    Listing listing = {.tree = tree,
                       .heights = heights,
                       .table = lookup_table_get(),
                       .used = memset(memory_for_bulk(words, 64), 0, 64 * words),
                       .bits = NEW(uint64_t, words),
                       .before = NEW(uint32_t, words)};
    parallel_for(threads, SHARES, count_share, &listing);
    for (int32_t share = 0; share < SHARES; share++)
        listing.firsts[share + 1] += listing.firsts[share];
    LIST_START_BULK(listing.mesh.indices, listing.firsts[SHARES]);
    listing.mesh.indices.count = listing.firsts[SHARES];
    parallel_for(threads, SHARES, list_share, &listing);
    LIST_START_BULK(listing.mesh.points, listing.firsts[SHARES] / 5 + 4);
    number_points(&listing, words);
    parallel_for(threads, SHARES, number_share, &listing);
    free(listing.used);
    free(listing.bits);
    free(listing.before);
    return listing.mesh;
}

void mesh_free(Mesh *mesh)
{
    free(mesh->points.items);
    free(mesh->indices.items);
    *mesh = (Mesh){0};
}
