#include "scene/view_mesh.h"

#include "scene/split_view.h"

typedef struct {
    ViewMesh *mesh;
    Map indices;                // of the points, plus 1
    const HeightPatch *heights; // the last one found
} Builder;

static const HeightPatch *height_patch_at(const ViewMesh *mesh, const HeightPatch *hint, int32_t x,
                                          int32_t y)
{
    return hint && node_holds(hint->leaf.area, 0, x, y) ? hint
                                                        : patch_set_heights(mesh->patches, 7, x, y);
}

static Vec3 position_on(const ViewMesh *mesh, const HeightPatch *heights, GridPoint point)
{
    return grid_position(&mesh->patches->info->grid, point,
                         height_patch_height_m(heights, point.x, point.y) *
                             mesh->patches->exaggeration);
}

static uint32_t point_index(Builder *builder, MeshPoint place)
{
    MapValue *slot = map_put(&builder->indices, (uint64_t)place.y << 32 | (uint32_t)place.x);
    if (!slot->number) {
        ViewMesh *mesh = builder->mesh;
        const HeightPatch *heights = builder->heights =
            height_patch_at(mesh, builder->heights, place.x, place.y);
        const GroundPoint point = {place, position_on(mesh, heights, (GridPoint){place.x, place.y}),
                                   height_patch_is_solid(heights, place.x, place.y)};
        LIST_PUSH(mesh->points, point);
        slot->number = builder->mesh->points.count;
    }
    return (uint32_t)slot->number - 1;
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

ViewMesh view_mesh_make(const PatchSet *patches, const View *view, double slack)
{
    ViewMesh made = {.patches = patches, .tree = split_for_view(patches, view, slack)},
             *mesh = &made;
    const size_t cells = mesh->tree.cells.count;
    mesh->firsts = NEW_ZEROED(uint32_t, cells + 1);
    Builder builder = {.mesh = mesh};
    map_reserve(&builder.indices, cells * 5 / 4);
    for (size_t i = 0; i < cells; i++) {
        const Cell *cell = &mesh->tree.cells.items[i];
        if (!cell->children && quadtree_holds(&mesh->tree, cell))
            add_cell(&builder, cell);
        mesh->firsts[i + 1] = (uint32_t)mesh->triangles.count;
    }
    map_free(&builder.indices);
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
