#include "scene/view_mesh.h"

#include "scene/split_view.h"

typedef struct {
    ViewMesh *mesh;
    uint32_t *slots; // a hash table of the points' indices, plus 1
    size_t slot_count;
} Builder;

static const HeightPatch *height_patch_at(const ViewMesh *mesh, const HeightPatch *hint, int32_t x,
                                          int32_t y)
{
    return hint && node_holds(hint->leaf.area, 0, x, y) ? hint
                                                        : patch_set_heights(mesh->patches, 7, x, y);
}

// Points of one level that are neighbours on the ground are neighbours in the table too, since
// waiting for memory is most of the cost of finding them.
static uint32_t *find_slot(const Builder *builder, MeshPoint place)
{
    const int32_t level = __builtin_ctz((uint32_t)(place.x | place.y) | 1U << 30);
    const uint32_t x = (uint32_t)place.x >> level, y = (uint32_t)place.y >> level;
    const GroundPoint *points = builder->mesh->points.items;
    // Squares of 4x4 would pile up if a search went on to the very next slot.
    enum { STRIDE = 17 };
    for (size_t i =
             hash_add((uint64_t)level, (uint64_t)(y / 4) << 32 | x / 4) + (y % 4 * 4 + x % 4);
         ; i += STRIDE) {
        uint32_t *slot = &builder->slots[i & (builder->slot_count - 1)];
        if (!*slot ||
            (points[*slot - 1].place.x == place.x && points[*slot - 1].place.y == place.y))
            return slot;
    }
}

static void make_room(Builder *builder, size_t points)
{
    if (2 * points < builder->slot_count)
        return;
    for (builder->slot_count = 64; builder->slot_count < 3 * points;)
        builder->slot_count *= 2;
    free(builder->slots);
    builder->slots = NEW_ZEROED(uint32_t, builder->slot_count);
    for (uint32_t i = 0; i < builder->mesh->points.count; i++)
        *find_slot(builder, builder->mesh->points.items[i].place) = i + 1;
}

static uint32_t point_index(Builder *builder, MeshPoint place)
{
    uint32_t *slot = find_slot(builder, place);
    if (*slot)
        return *slot - 1;
    ViewMesh *mesh = builder->mesh;
    LIST_PUSH(mesh->points, (GroundPoint){.place = place});
    *slot = (uint32_t)mesh->points.count;
    make_room(builder, mesh->points.count);
    return (uint32_t)mesh->points.count - 1;
}

static void add_cell(Builder *builder, const Cell *cell)
{
    ViewMesh *mesh = builder->mesh;
    MeshPoint triangles[MOST_CELL_TRIANGLES][3];
    const int32_t count = cell_triangles(cell, (Fold)cell->fold, mesh->tree.last, triangles);
    const Rect ground = mesh->patches->info->grid.ground;
    for (int32_t t = 0; t < count; t++) {
        // As the quadtree cuts cells off at the ground's far edges, they are cut at its near ones.
        for (int32_t i = 0; i < 3; i++)
            triangles[t][i] = (MeshPoint){max_i32(triangles[t][i].x, ground.x),
                                          max_i32(triangles[t][i].y, ground.y)};
        if (mesh_double_area(triangles[t][0], triangles[t][1], triangles[t][2]) <= 0)
            continue;
        GroundTriangle triangle;
        for (int32_t i = 0; i < 3; i++)
            triangle.points[i] = point_index(builder, triangles[t][i]);
        LIST_PUSH(mesh->triangles, triangle);
    }
}

// The heights come first, in a loop so short that their reads from memory overlap.
static void place_points(ViewMesh *mesh)
{
    GroundPoint *first = mesh->points.items, *end = first + mesh->points.count;
    const HeightPatch *heights = NULL;
    float *heights_m = NEW(float, mesh->points.count);
    for (GroundPoint *point = first; point < end; point++) {
        const MeshPoint place = point->place;
        heights = height_patch_at(mesh, heights, place.x, place.y);
        heights_m[point - first] = height_patch_point_m(heights, place.x, place.y);
        point->solid = !heights->solid || height_patch_is_solid(heights, place.x, place.y);
    }
    for (GroundPoint *point = first; point < end; point++)
        point->position =
            grid_position(&mesh->patches->info->grid, (GridPoint){point->place.x, point->place.y},
                          heights_m[point - first] * mesh->patches->exaggeration);
    free(heights_m);
}

ViewMesh view_mesh_make(const PatchSet *patches, const View *view, double slack)
{
    ViewMesh made = {.patches = patches, .tree = split_for_view(patches, view, slack)},
             *mesh = &made;
    const size_t cells = mesh->tree.cells.count;
    mesh->firsts = NEW_ZEROED(uint32_t, cells + 1);
    Builder builder = {.mesh = mesh};
    LIST_RESERVE(mesh->points, cells);
    LIST_RESERVE(mesh->triangles, 2 * cells);
    make_room(&builder, cells);
    for (size_t i = 0; i < cells; i++) {
        const Cell *cell = &mesh->tree.cells.items[i];
        if (!cell->children && quadtree_holds(&mesh->tree, cell))
            add_cell(&builder, cell);
        mesh->firsts[i + 1] = (uint32_t)mesh->triangles.count;
    }
    free(builder.slots);
    place_points(mesh);
    return made;
}

void view_mesh_free(ViewMesh *mesh)
{
    free(mesh->tree.cells.items);
    free(mesh->points.items);
    free(mesh->triangles.items);
    free(mesh->firsts);
    *mesh = (ViewMesh){0};
}
