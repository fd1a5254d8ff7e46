#include "terrain/shape.h"

#include "terrain/refine.h"

typedef struct {
    Shape *shape;
    Map indices;          // of the points, plus 1
    const Relief *relief; // the last one found
} Builder;

static const Relief *relief_at(const Shape *shape, const Relief *hint, int32_t x, int32_t y)
{
    return hint && node_holds(hint->leaf.area, 0, x, y)
               ? hint
               : leaf_covering(shape->manifest, &shape->reliefs, 7, x, y);
}

static Vec3 position_on(const Shape *shape, const Relief *relief, GridPoint point)
{
    return grid_position(&shape->manifest->grid, point,
                         relief_height_m(relief, point.x, point.y) * shape->exaggeration);
}

static uint32_t point_index(Builder *builder, MeshPoint place)
{
    MapValue *slot = map_put(&builder->indices, (uint64_t)place.y << 32 | (uint32_t)place.x);
    if (!slot->number) {
        Shape *shape = builder->shape;
        const Relief *relief = builder->relief =
            relief_at(shape, builder->relief, place.x, place.y);
        const GroundPoint point = {place, position_on(shape, relief, (GridPoint){place.x, place.y}),
                                   relief_is_solid(relief, place.x, place.y)};
        LIST_PUSH(shape->points, point);
        slot->number = builder->shape->points.count;
    }
    return (uint32_t)slot->number - 1;
}

static void add_cell(Builder *builder, const Cell *cell)
{
    Shape *shape = builder->shape;
    MeshPoint triangles[MOST_CELL_TRIANGLES][3];
    const int32_t count = cell_triangles(cell, (Fold)cell->fold, shape->tree.last, triangles);
    for (int32_t t = 0; t < count; t++) {
        GroundTriangle triangle;
        for (int32_t i = 0; i < 3; i++)
            triangle.points[i] = point_index(builder, triangles[t][i]);
        LIST_PUSH(shape->triangles, triangle);
    }
}

void shape_triangulate(Shape *shape, const Sight *sight)
{
    shape->tree = refine_for_sight(shape, sight);
    const size_t cells = shape->tree.cells.count;
    shape->firsts = NEW_ZEROED(uint32_t, cells + 1);
    Builder builder = {.shape = shape};
    map_reserve(&builder.indices, cells * 5 / 4);
    for (size_t i = 0; i < cells; i++) {
        const Cell *cell = &shape->tree.cells.items[i];
        if (!cell->children && quadtree_holds(&shape->tree, cell))
            add_cell(&builder, cell);
        shape->firsts[i + 1] = (uint32_t)shape->triangles.count;
    }
    map_free(&builder.indices);
}

void shape_free_triangles(Shape *shape)
{
    free(shape->tree.cells.items);
    free(shape->points.items);
    free(shape->triangles.items);
    free(shape->firsts);
    *shape = (Shape){.manifest = shape->manifest,
                     .exaggeration = shape->exaggeration,
                     .reliefs = shape->reliefs,
                     .patches = shape->patches};
}

double shape_height_m(const Shape *shape, GridPoint point)
{
    const Relief *relief = relief_at(shape, NULL, (int32_t)point.x, (int32_t)point.y);
    return relief_is_solid(relief, point.x, point.y) ? relief_height_m(relief, point.x, point.y)
                                                     : NAN;
}
