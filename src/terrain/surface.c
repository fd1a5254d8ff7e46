#include "terrain/surface.h"

#include "mesh/overlap.h"

enum { FROM, TO };

// A corner's positions are worked out once, so that every part which uses it gets the same bits.
typedef struct {
    float positions[2][3];
    size_t part; // the last part to use it, counted from 1
    uint32_t vertex;
} Shared;

typedef struct {
    const Shape *shapes[2];
    Surface surface;
    GridPoint eye;
    bool mirrored; // rows run northwards, which turns triangles over
    Map ground[2]; // the shapes' own vertices, as indices into `points` plus 1
    LIST(GroundPoint) points;
    Map corners; // likewise into `shared`
    LIST(Shared) shared;
} Maker;

static GroundPoint ground_point(Maker *maker, int32_t which, MeshPoint point)
{
    which = maker->shapes[FROM] == maker->shapes[TO] ? TO : which;
    MapValue *slot = map_put(&maker->ground[which], (uint64_t)point.y << 32 | (uint32_t)point.x);
    if (!slot->number) {
        LIST_PUSH(maker->points, shape_point(maker->shapes[which], point));
        slot->number = maker->points.count;
    }
    return maker->points.items[slot->number - 1];
}

static Vec3 position_on(Maker *maker, int32_t which, const MeshPoint triangle[3], Corner corner)
{
    for (int32_t i = 0; i < 3; i++)
        if (triangle[i].x == corner.x && triangle[i].y == corner.y)
            return vec3_sub(ground_point(maker, which, triangle[i]).position, maker->surface.origin);
    double shares[3];
    triangle_shares(triangle, corner, shares);
    Vec3 position = {0, 0, 0};
    for (int32_t i = 0; i < 3; i++)
        position = vec3_along(position, vec3_sub(ground_point(maker, which, triangle[i]).position, maker->surface.origin), shares[i]);
    return position;
}

static uint32_t vertex_at(Maker *maker, const MeshPoint *const triangles[2], Corner corner)
{
    Surface *surface = &maker->surface;
    MapValue *slot = map_put(&maker->corners, hash_add_real(hash_add_real(0, corner.x), corner.y) >> 1);
    if (!slot->number) {
        Shared shared = {0};
        for (int32_t which = FROM; which <= TO; which++)
            vec3_store(position_on(maker, which, triangles[which], corner), shared.positions[which]);
        LIST_PUSH(maker->shared, shared);
        slot->number = maker->shared.count;
    }
    Shared *shared = &maker->shared.items[slot->number - 1];
    if (shared->part == surface->parts.count)
        return shared->vertex;
    shared->part = surface->parts.count;
    shared->vertex = (uint32_t)surface->vertices.count;
    Part *part = &surface->parts.items[surface->parts.count - 1];
    Vertex vertex;
    patch_coordinates(part->from, corner.x, corner.y, vertex.from_uv);
    patch_coordinates(part->to, corner.x, corner.y, vertex.to_uv);
    for (int32_t axis = 0; axis < 3; axis++) {
        vertex.from[axis] = shared->positions[FROM][axis];
        vertex.to[axis] = shared->positions[TO][axis];
        part->low[axis] = min_f32(part->low[axis], min_f32(vertex.from[axis], vertex.to[axis]));
        part->high[axis] = max_f32(part->high[axis], max_f32(vertex.from[axis], vertex.to[axis]));
    }
    LIST_PUSH(surface->vertices, vertex);
    return shared->vertex;
}

static void add_polygon(Maker *maker, const MeshPoint *const triangles[2], const Corner *corners, int32_t count)
{
    uint32_t vertices[MOST_OVERLAP_CORNERS];
    for (int32_t i = 0; i < count; i++)
        vertices[i] = vertex_at(maker, triangles, corners[i]);
    for (int32_t i = 2; i < count; i++) {
        LIST_PUSH(maker->surface.indices, vertices[0]);
        LIST_PUSH(maker->surface.indices, vertices[maker->mirrored ? i - 1 : i]);
        LIST_PUSH(maker->surface.indices, vertices[maker->mirrored ? i : i - 1]);
        maker->surface.parts.items[maker->surface.parts.count - 1].index_count += 3;
    }
}

static bool is_solid(Maker *maker, const MeshPoint triangle[3])
{
    bool solid = true;
    for (int32_t i = 0; i < 3 && maker->shapes[TO]->manifest->layers[LAYER_HEIGHT_MASK].present; i++)
        solid = solid && ground_point(maker, TO, triangle[i]).solid;
    return solid;
}

// Two leaves, of which one holds the other.
static void add_cells(Maker *maker, const Cell *const cells[2])
{
    MeshPoint triangles[2][MOST_CELL_TRIANGLES][3];
    int32_t counts[2];
    for (int32_t which = FROM; which <= TO; which++)
        counts[which] = quadtree_triangles(&maker->shapes[which]->tree, cells[which], (Diagonal)cells[which]->diagonal, triangles[which]);
    const bool same = counts[FROM] == counts[TO] && memcmp(triangles[FROM], triangles[TO], (size_t)counts[TO] * sizeof triangles[TO][0]) == 0;
    for (int32_t t = 0; t < counts[TO]; t++) {
        const MeshPoint *to = triangles[TO][t];
        if (!is_solid(maker, to))
            continue;
        Corner corners[MOST_OVERLAP_CORNERS] = {{to[0].x, to[0].y}, {to[1].x, to[1].y}, {to[2].x, to[2].y}};
        if (same)
            add_polygon(maker, (const MeshPoint *[]){to, to}, corners, 3);
        for (int32_t f = 0; f < counts[FROM] && !same; f++)
            add_polygon(maker, (const MeshPoint *[]){triangles[FROM][f], to}, corners, triangle_overlap(triangles[FROM][f], to, corners));
    }
}

// Starts a part at the first cell that lies within one patch of each shape.
static bool begin_part(Maker *maker, const Cell *cell)
{
    const Patch *patches[2];
    for (int32_t which = FROM; which <= TO; which++)
        if (!(patches[which] = leaf_covering(maker->shapes[which]->manifest, &maker->shapes[which]->patches, cell->level, cell->x, cell->y)))
            return false;
    const Part part = {patches[FROM], patches[TO], (uint32_t)maker->surface.indices.count, 0, {INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
    LIST_PUSH(maker->surface.parts, part);
    return true;
}

// Walks both trees together, nearest child first. Where one has ended, its leaf stands for all the
// other's cells below.
static void walk(Maker *maker, const Cell *const cells[2], bool in_part)
{
    const Cell *smaller = cells[cells[TO]->level < cells[FROM]->level];
    if (!quadtree_holds(&maker->shapes[TO]->tree, smaller))
        return;
    in_part = in_part || begin_part(maker, smaller);
    if (!cells[FROM]->children && !cells[TO]->children) {
        add_cells(maker, cells);
        return;
    }
    const int32_t half = 1 << (smaller->level - 1);
    const int32_t nearest = (maker->eye.x >= smaller->x + half) + 2 * (maker->eye.y >= smaller->y + half);
    for (int32_t i = 0; i < 4; i++) {
        const Cell *next[2];
        for (int32_t which = FROM; which <= TO; which++)
            next[which] = cells[which]->children ? &maker->shapes[which]->tree.cells.items[cells[which]->children + (i ^ nearest)] : cells[which];
        walk(maker, next, in_part);
    }
}

Surface surface_make(const Shape *from, const Shape *to, const Camera *camera)
{
    const Grid *grid = &to->manifest->grid;
    Vec3 across, down;
    grid_steps(grid, grid_centre(grid), &across, &down);
    Maker maker = {.shapes = {from, to}, .surface.origin = camera->eye, .eye = grid_locate(grid, camera->axes.up),
                   .mirrored = vec3_dot(vec3_cross(across, down), grid_up(grid, grid_centre(grid))) > 0};
    walk(&maker, (const Cell *[]){from->tree.cells.items, to->tree.cells.items}, false);
    map_free(&maker.ground[FROM]);
    map_free(&maker.ground[TO]);
    map_free(&maker.corners);
    free(maker.points.items);
    free(maker.shared.items);
    return maker.surface;
}

void surface_drop_geometry(Surface *surface)
{
    free(surface->vertices.items);
    free(surface->indices.items);
    *surface = (Surface){.origin = surface->origin, .parts = surface->parts, .buffers = surface->buffers};
}
