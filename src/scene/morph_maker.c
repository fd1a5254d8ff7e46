#include "scene/morph_maker.h"

#include "mesh/overlap.h"
#include "scene/rim.h"

enum { FROM, TO };

// A corner's positions are worked out once, so that every part which uses it gets the same bits.
typedef struct {
    float positions[2][3];
    uint32_t part; // the last part to use it, counted from 1; 0 until it is worked out
    uint32_t vertex;
} Shared;

typedef struct {
    const ViewMesh *meshes[2];
    MorphMesh morph;
    GridPoint eye;

    LIST(Shared) shared; // first one for each point of the view mesh faded to
    Map others;          // indices of the rest, plus 1
    Rim rim;
} Maker;

typedef struct {
    const uint32_t *points;
    MeshPoint places[3];
} Triangle;

static Triangle triangle_of(const ViewMesh *mesh, uint32_t index)
{
    const uint32_t *points = mesh->triangles.items[index].points;
    const GroundPoint *all = mesh->points.items;
    return (Triangle){points, {all[points[0]].place, all[points[1]].place, all[points[2]].place}};
}

// Which of its vertices a corner is, or -1.
static int32_t vertex_number(const Triangle *triangle, Corner corner)
{
    int32_t i = 2;
    while (i >= 0 && (triangle->places[i].x != corner.x || triangle->places[i].y != corner.y))
        i--;
    return i;
}

static Vec3 position_on(const Maker *maker, int32_t which, const Triangle *triangle, Corner corner)
{
    const GroundPoint *points = maker->meshes[which]->points.items;
    const int32_t own = vertex_number(triangle, corner);
    if (own >= 0)
        return vec3_sub(points[triangle->points[own]].position, maker->morph.origin);
    double shares[3];
    triangle_shares(triangle->places, corner, shares);
    Vec3 position = {0, 0, 0};
    for (int32_t i = 0; i < 3; i++)
        position = vec3_along(position,
                              vec3_sub(points[triangle->points[i]].position, maker->morph.origin),
                              shares[i]);
    return position;
}

static Shared *shared_at(Maker *maker, const Triangle *to, Corner corner)
{
    const int32_t own = vertex_number(to, corner);
    if (own >= 0)
        return &maker->shared.items[to->points[own]];
    MapValue *slot =
        map_put(&maker->others, hash_add_real(hash_add_real(0, corner.x), corner.y) >> 1);
    if (!slot->number) {
        LIST_PUSH(maker->shared, (Shared){0});
        slot->number = maker->shared.count;
    }
    return &maker->shared.items[slot->number - 1];
}

static uint32_t vertex_at(Maker *maker, const Triangle triangles[2], Corner corner)
{
    MorphMesh *morph = &maker->morph;
    Shared *shared = shared_at(maker, &triangles[TO], corner);
    if (shared->part == morph->parts.count)
        return shared->vertex;
    for (int32_t which = FROM; which <= TO && !shared->part; which++)
        vec3_store(position_on(maker, which, &triangles[which], corner), shared->positions[which]);
    const MeshPart *part = &morph->parts.items[morph->parts.count - 1];
    Vertex vertex;
    memcpy(vertex.from, shared->positions[FROM], sizeof vertex.from);
    memcpy(vertex.to, shared->positions[TO], sizeof vertex.to);
    texture_patch_uv(part->from, corner.x, corner.y, vertex.from_uv);
    texture_patch_uv(part->to, corner.x, corner.y, vertex.to_uv);
    shared->part = (uint32_t)morph->parts.count;
    return shared->vertex = morph_mesh_add_vertex(morph, &vertex);
}

static void add_polygon(Maker *maker, const Triangle triangles[2], const Corner *corners,
                        int32_t count)
{
    const MeshPoint last = maker->meshes[TO]->tree.last;
    const Rect ground = maker->meshes[TO]->patches->info->grid.ground;
    uint32_t vertices[MOST_OVERLAP_CORNERS];
    for (int32_t i = 0; i < count; i++)
        vertices[i] = vertex_at(maker, triangles, corners[i]);
    morph_mesh_add_fan(&maker->morph, vertices, count);
    for (int32_t i = 0, before = count - 1; i < count; before = i++) {
        const Corner a = corners[before], b = corners[i];
        if (((a.x == ground.x || a.x == last.x) && a.x == b.x) ||
            ((a.y == ground.y || a.y == last.y) && a.y == b.y))
            rim_add(&maker->rim, &maker->morph, (Corner[]){a, b},
                    (uint32_t[]){vertices[before], vertices[i]});
    }
}

static bool is_solid(const ViewMesh *mesh, const Triangle *triangle)
{
    const GroundPoint *points = mesh->points.items;
    return points[triangle->points[0]].solid && points[triangle->points[1]].solid &&
           points[triangle->points[2]].solid;
}

// The quick way, for a triangle that both meshes have: if the part has its vertices already, and it
// is clear of the rim.
static bool add_known_triangle(Maker *maker, const Triangle *triangle)
{
    const MeshPoint last = maker->meshes[TO]->tree.last;
    const Rect ground = maker->meshes[TO]->patches->info->grid.ground;
    uint32_t vertices[3];
    bool known = true;
    for (int32_t i = 0; i < 3; i++) {
        const Shared *shared = &maker->shared.items[triangle->points[i]];
        const MeshPoint place = triangle->places[i];
        vertices[i] = shared->vertex;
        known &= (shared->part == maker->morph.parts.count) & (place.x != ground.x) &
                 (place.x != last.x) & (place.y != ground.y) & (place.y != last.y);
    }
    if (known)
        morph_mesh_add_fan(&maker->morph, vertices, 3);
    return known;
}

// Two leaves, of which one holds the other.
static void add_cells(Maker *maker, const Cell *const cells[2])
{
    const uint32_t *from =
        maker->meshes[FROM]->firsts + (cells[FROM] - maker->meshes[FROM]->tree.cells.items);
    const uint32_t *to =
        maker->meshes[TO]->firsts + (cells[TO] - maker->meshes[TO]->tree.cells.items);
    const bool same = cells[FROM]->level == cells[TO]->level &&
                      cells[FROM]->fold == cells[TO]->fold &&
                      memcmp(cells[FROM]->edges, cells[TO]->edges, sizeof cells[TO]->edges) == 0;
    for (uint32_t t = to[0]; t < to[1]; t++) {
        Triangle pair[2] = {[TO] = triangle_of(maker->meshes[TO], t)};
        if (!is_solid(maker->meshes[TO], &pair[TO]))
            continue;
        if (same && add_known_triangle(maker, &pair[TO]))
            continue;
        Corner corners[MOST_OVERLAP_CORNERS];
        for (int32_t i = 0; i < 3; i++)
            corners[i] = (Corner){pair[TO].places[i].x, pair[TO].places[i].y};
        const uint32_t first = same ? from[0] + t - to[0] : from[0],
                       end = same ? first + 1 : from[1];
        for (uint32_t f = first; f < end; f++) {
            pair[FROM] = triangle_of(maker->meshes[FROM], f);
            add_polygon(maker, pair, corners,
                        same ? 3 : triangle_overlap(pair[FROM].places, pair[TO].places, corners));
        }
    }
}

// Starts a part at the first cell that lies within one patch of each view mesh.
static bool begin_part(Maker *maker, const Cell *cell)
{
    const TexturePatch *patches[2];
    for (int32_t which = FROM; which <= TO; which++)
        if (!(patches[which] =
                  patch_set_texture(maker->meshes[which]->patches, cell->level, cell->x, cell->y)))
            return false;
    morph_mesh_open_part(&maker->morph, patches[FROM], patches[TO]);
    return true;
}

// Walks both trees together, nearest child first. Where one has ended, its leaf stands for all the
// other's cells below.
static void walk(Maker *maker, const Cell *const cells[2], bool in_part)
{
    const Cell *smaller = cells[cells[TO]->level < cells[FROM]->level];
    const Grid *grid = &maker->meshes[TO]->patches->info->grid;
    const int32_t size = 1 << smaller->level;
    if (!quadtree_holds(&maker->meshes[TO]->tree, smaller) || smaller->x + size <= grid->ground.x ||
        smaller->y + size <= grid->ground.y)
        return;
    in_part = in_part || begin_part(maker, smaller);
    if (!cells[FROM]->children && !cells[TO]->children) {
        add_cells(maker, cells);
        return;
    }
    const int32_t half = 1 << (smaller->level - 1);
    const int32_t nearest =
        (grid_unwrap(grid, maker->eye.x, smaller->x + half) >= smaller->x + half) +
        2 * (maker->eye.y >= smaller->y + half);
    for (int32_t i = 0; i < 4; i++) {
        const Cell *next[2];
        for (int32_t which = FROM; which <= TO; which++)
            next[which] = cells[which]->children
                              ? &maker->meshes[which]
                                     ->tree.cells.items[cells[which]->children + (i ^ nearest)]
                              : cells[which];
        walk(maker, next, in_part);
    }
}

MorphMesh morph_mesh_make(const ViewMesh *from, const ViewMesh *to, const Camera *camera)
{
    const Grid *grid = &to->patches->info->grid;
    Vec3 across, down;
    grid_steps(grid, grid_centre(grid), &across, &down);
    Maker maker = {.meshes = {from, to},
                   .morph = {.body = grid->body,
                             .origin = camera->eye,
                             .mirrored = vec3_dot(vec3_cross(across, down),
                                                  grid_up(grid, grid_centre(grid))) > 0},
                   .eye = grid_locate(grid, camera->axes.up)};
    maker.shared.count = maker.shared.capacity = to->points.count;
    maker.shared.items = NEW_ZEROED(Shared, maker.shared.count);
    LIST_RESERVE(maker.morph.vertices, to->points.count * 3 / 2);
    LIST_RESERVE(maker.morph.indices, to->triangles.count * 4);
    walk(&maker, (const Cell *[]){from->tree.cells.items, to->tree.cells.items}, false);
    rim_close(&maker.rim, &maker.morph, (const PatchSet *[]){from->patches, to->patches});
    morph_mesh_finish(&maker.morph);
    map_free(&maker.others);
    free(maker.shared.items);
    free(maker.rim.items);
    return maker.morph;
}
