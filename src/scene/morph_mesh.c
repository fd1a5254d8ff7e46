#include "scene/morph_mesh.h"

#include "mesh/overlap.h"

enum { FROM, TO };

// A corner's positions are worked out once, so that every part which uses it gets the same bits.
typedef struct {
    float positions[2][3];
    uint32_t part; // the last part to use it, counted from 1; 0 until it is worked out
    uint32_t vertex;
} Shared;

// An edge along the outside of the ground, running as its triangle's vertices do.
typedef struct {
    Corner corners[2];
    uint32_t vertices[2];
} Rim;

typedef struct {
    const ViewMesh *meshes[2];
    MorphMesh morph;
    GridPoint eye;
    bool mirrored;       // rows run northwards, which turns triangles over
    LIST(Shared) shared; // first one for each point of the view mesh faded to
    Map others;          // indices of the rest, plus 1
    LIST(Rim) rims;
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

static void open_part(MorphMesh *morph, const TexturePatch *from, const TexturePatch *to)
{
    const MeshPart part = {from,
                           to,
                           (uint32_t)morph->indices.count,
                           0,
                           {INFINITY, INFINITY, INFINITY},
                           {-INFINITY, -INFINITY, -INFINITY}};
    LIST_PUSH(morph->parts, part);
}

static uint32_t add_vertex(MorphMesh *morph, const Vertex *vertex)
{
    MeshPart *part = &morph->parts.items[morph->parts.count - 1];
    for (int32_t axis = 0; axis < 3; axis++) {
        part->low[axis] = min_f32(part->low[axis], min_f32(vertex->from[axis], vertex->to[axis]));
        part->high[axis] = max_f32(part->high[axis], max_f32(vertex->from[axis], vertex->to[axis]));
    }
    LIST_PUSH(morph->vertices, *vertex);
    return (uint32_t)morph->vertices.count - 1;
}

static void add_fan(Maker *maker, const uint32_t *vertices, int32_t count)
{
    for (int32_t i = 2; i < count; i++) {
        LIST_PUSH(maker->morph.indices, vertices[0]);
        LIST_PUSH(maker->morph.indices, vertices[maker->mirrored ? i - 1 : i]);
        LIST_PUSH(maker->morph.indices, vertices[maker->mirrored ? i : i - 1]);
        maker->morph.parts.items[maker->morph.parts.count - 1].index_count += 3;
    }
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
    return shared->vertex = add_vertex(morph, &vertex);
}

static void add_polygon(Maker *maker, const Triangle triangles[2], const Corner *corners,
                        int32_t count)
{
    const MeshPoint last = maker->meshes[TO]->tree.last;
    uint32_t vertices[MOST_OVERLAP_CORNERS];
    for (int32_t i = 0; i < count; i++)
        vertices[i] = vertex_at(maker, triangles, corners[i]);
    add_fan(maker, vertices, count);
    for (int32_t i = 0, before = count - 1; i < count; before = i++) {
        const Corner a = corners[before], b = corners[i];
        if (((a.x == 0 || a.x == last.x) && a.x == b.x) ||
            ((a.y == 0 || a.y == last.y) && a.y == b.y))
            LIST_PUSH(maker->rims, (Rim){{a, b}, {vertices[before], vertices[i]}});
    }
}

static bool is_solid(const ViewMesh *mesh, const Triangle *triangle)
{
    const GroundPoint *points = mesh->points.items;
    return points[triangle->points[0]].solid && points[triangle->points[1]].solid &&
           points[triangle->points[2]].solid;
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

// Across: the lit and the shaded sides. Down: top and foot. Then the one texel of its mip.
static const uint8_t wall_texels[] = {122, 112, 102, 255, 98, 90,  83,  255, 88,  84,
                                      82,  255, 70,  67,  66, 255, 122, 112, 102, 255};
const TextureData wall_texture = {TEXTURE_RGBA, 2, 2, .mips = 2, .pixels = wall_texels};

// The data ends in a cut face, like a block diagram, so that nobody looks in under its edge.
static void add_outer_wall(Maker *maker)
{
    const TerrainInfo *info = maker->meshes[TO]->patches->info;
    double extent_m[2];
    grid_extent_m(&info->grid, extent_m);
    const double *range_m = info->height_range_m, depth_m = 0.05 * (range_m[1] - range_m[0]) +
                                                            0.004 * fmin(extent_m[0], extent_m[1]);
    open_part(&maker->morph, NULL, NULL);
    for (size_t r = 0; r < maker->rims.count; r++) {
        const Rim *rim = &maker->rims.items[r];
        uint32_t quad[4];
        for (int32_t i = 0; i < 4; i++) {
            const int32_t end = i == 0 || i == 3, is_foot = i >= 2;
            Vertex vertex = maker->morph.vertices.items[rim->vertices[end]];
            for (int32_t which = FROM; which <= TO && is_foot; which++) {
                const Vec3 foot = grid_position(
                    &info->grid, (GridPoint){rim->corners[end].x, rim->corners[end].y},
                    (range_m[0] - depth_m) * maker->meshes[which]->patches->exaggeration);
                vec3_store(vec3_sub(foot, maker->morph.origin),
                           which == FROM ? vertex.from : vertex.to);
            }
            vertex.to_uv[0] = rim->corners[0].x == rim->corners[1].x ? 0.75f : 0.25f;
            vertex.to_uv[1] = is_foot ? 0.75f : 0.25f;
            quad[i] = add_vertex(&maker->morph, &vertex);
        }
        add_fan(maker, quad, 4);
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
    open_part(&maker->morph, patches[FROM], patches[TO]);
    return true;
}

// Walks both trees together, nearest child first. Where one has ended, its leaf stands for all the
// other's cells below.
static void walk(Maker *maker, const Cell *const cells[2], bool in_part)
{
    const Cell *smaller = cells[cells[TO]->level < cells[FROM]->level];
    if (!quadtree_holds(&maker->meshes[TO]->tree, smaller))
        return;
    in_part = in_part || begin_part(maker, smaller);
    if (!cells[FROM]->children && !cells[TO]->children) {
        add_cells(maker, cells);
        return;
    }
    const int32_t half = 1 << (smaller->level - 1);
    const int32_t nearest =
        (maker->eye.x >= smaller->x + half) + 2 * (maker->eye.y >= smaller->y + half);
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
                   .morph.origin = camera->eye,
                   .eye = grid_locate(grid, camera->axes.up),
                   .mirrored =
                       vec3_dot(vec3_cross(across, down), grid_up(grid, grid_centre(grid))) > 0};
    maker.shared.count = maker.shared.capacity = to->points.count;
    maker.shared.items = NEW_ZEROED(Shared, maker.shared.count);
    LIST_RESERVE(maker.morph.vertices, to->points.count * 3 / 2);
    LIST_RESERVE(maker.morph.indices, to->triangles.count * 4);
    walk(&maker, (const Cell *[]){from->tree.cells.items, to->tree.cells.items}, false);
    add_outer_wall(&maker);
    map_free(&maker.others);
    free(maker.shared.items);
    free(maker.rims.items);
    return maker.morph;
}

void morph_mesh_drop_geometry(MorphMesh *morph)
{
    free(morph->vertices.items);
    free(morph->indices.items);
    *morph =
        (MorphMesh){.origin = morph->origin, .parts = morph->parts, .uploaded = morph->uploaded};
}
