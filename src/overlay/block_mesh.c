#include "overlay/block_mesh.h"

enum { FROM, TO };
// A triangle that is cut by the sides of patches gains one corner each time.
enum { MOST_CORNERS = 24, DEEPEST_CUT = 20 };

typedef LIST(Vertex) VertexList;

typedef struct {
    BlockMesh *mesh;
    const CityBlock *block;
    const PatchSet *sets[2];
    const Grid *grid;
    Ground ends[2];
    GroundCursor cursors[2];
    Locator locator;
    LocalAxes axes;
    bool pictured;
    VertexList vertices[FACINGS + 1]; // apart, so that drawing one facing reads only its own
    Map parts, uses;                  // the first has numbers plus 1
    LIST(double) ground_m;
    // Of the building in hand:
    BuildingHeights heights[2];
    uint8_t colour;

} Builder;

static MeshPoint probe_at(const Grid *grid, GridPoint point)
{
    const GridPoint near = grid_nearest(grid, point);
    return (MeshPoint){(int32_t)near.x, (int32_t)near.y};
}

// A texture's contents do not matter, only where its texels lie.
static uint64_t name_of(const PatchSet *set, MeshPoint probe, bool is_texture)
{
    const HeightPatch *heights = is_texture ? NULL : patch_set_heights(set, 7, probe.x, probe.y);
    const Leaf leaf = heights ? heights->leaf : patch_set_texture(set, 0, probe.x, probe.y)->leaf;
    return hash_add(hash_add(node_key(leaf.area), (uint64_t)leaf.level),
                    heights ? heights->hash
                            : rect_area(patch_set_texture(set, 0, probe.x, probe.y)->texels));
}

// Returns a name for both ends.
static uint64_t note_use(Builder *builder, MeshPoint probe, bool is_texture)
{
    PatchUse use = {probe, is_texture, {0, name_of(builder->sets[TO], probe, is_texture)}};
    use.names[FROM] = builder->sets[FROM] == builder->sets[TO]
                          ? use.names[TO]
                          : name_of(builder->sets[FROM], probe, is_texture);
    const uint64_t key = hash_add(use.names[FROM], 3 * use.names[TO]) >> 1;
    if (!map_has(&builder->uses, key)) {
        map_put(&builder->uses, key);
        LIST_PUSH(builder->mesh->uses, use);
    }
    return key;
}

static Vertex vertex_at(const Builder *builder, Site site, bool on_roof, float u, float v)
{
    Vertex vertex = {.from_uv = {u, v}, .to_uv = {u, v}};
    for (int32_t end = FROM; end <= TO; end++) {
        const double height_m =
            on_roof ? builder->heights[end].roof_m : builder->heights[end].foot_m;
        vec3_store(vec3_sub(body_position(builder->grid->body, site.up,
                                          height_m * builder->sets[end]->exaggeration),
                            builder->mesh->origin),
                   end == FROM ? vertex.from : vertex.to);
    }
    return vertex;
}

static float row_of(const Builder *builder, bool top)
{
    return (2.0f * (float)builder->colour + (top ? 0.5f : 1.5f)) / (2 * WALL_COLOURS);
}

static void add_indices(BlockPart *part, uint32_t a, uint32_t b, uint32_t c)
{
    LIST_PUSH(part->indices, a);
    LIST_PUSH(part->indices, b);
    LIST_PUSH(part->indices, c);
}

// The inside is on the left, so the wall faces right.
static void add_wall(Builder *builder, Site from, Site to)
{
    const double turns =
        axes_azimuth_deg(&builder->axes, vec3_cross(vec3_sub(to.up, from.up), builder->axes.up)) /
        360;
    const float u = ((float)(floor_i32(turns * WALL_AZIMUTHS + 0.5) % WALL_AZIMUTHS) + 0.5f) /
                    WALL_TEXTURE_WIDTH;
    const int32_t facing = floor_i32(turns * FACINGS + 0.5) % FACINGS;
    const uint32_t first = (uint32_t)builder->vertices[facing].count;
    for (int32_t i = 0; i < 4; i++)
        LIST_PUSH(builder->vertices[facing], vertex_at(builder, i == 1 || i == 2 ? to : from,
                                                       i >= 2, u, row_of(builder, i >= 2)));
    BlockPart *part = &builder->mesh->parts.items[facing];
    add_indices(part, first, first + 1, first + 2);
    add_indices(part, first, first + 2, first + 3);
}

// Returns the number of the first.
static uint32_t add_roof_vertices(Builder *builder, const Site *sites, size_t count,
                                  const TexturePatch *const patches[2])
{
    for (const Site *site = sites; site < sites + count; site++) {
        Vertex vertex = vertex_at(builder, *site, true, 0.75f, row_of(builder, true));
        if (patches) {
            texture_patch_uv(patches[FROM], site->point.x, site->point.y, vertex.from_uv);
            texture_patch_uv(patches[TO], site->point.x, site->point.y, vertex.to_uv);
        }
        LIST_PUSH(builder->vertices[FACINGS], vertex);
    }
    return (uint32_t)(builder->vertices[FACINGS].count - count);
}

static size_t part_at(Builder *builder, MeshPoint probe)
{
    MapValue *number = map_put(&builder->parts, note_use(builder, probe, true));
    if (!number->number) {
        LIST_PUSH(builder->mesh->parts,
                  (BlockPart){.facing = FACINGS, .pictured = true, .probe = probe});
        number->number = builder->mesh->parts.count;
    }
    return number->number - 1;
}

static double coordinate(Site site, int32_t axis)
{
    return axis ? site.point.y : site.point.x;
}

// Keeps the side of a convex polygon where `sign` times the way from the line is not below 0.
static int32_t clip(Builder *builder, const Site *corners, int32_t count, int32_t axis, double line,
                    double sign, Site *out)
{
    int32_t kept = 0;
    for (int32_t i = 0, before = count - 1; i < count && kept + 2 <= MOST_CORNERS; before = i++) {
        const double from = sign * (coordinate(corners[before], axis) - line),
                     to = sign * (coordinate(corners[i], axis) - line);
        if (from * to < 0)
            out[kept++] =
                site_between(&builder->locator, corners[before], corners[i], from / (from - to));
        if (to >= 0)
            out[kept++] = corners[i];
    }
    return kept;
}

// Where some points lie among the ground's textures.
typedef struct {
    MeshPoint probe;
    const TexturePatch *patches[2];
    int32_t axis; // across which a border between patches runs through them; -1 if none does
    double line;
} Cover;

static Cover find_cover(const Builder *builder, const Site *sites, size_t count)
{
    const double slack = 1e-4;
    double low[2] = {INFINITY, INFINITY}, high[2] = {-INFINITY, -INFINITY};
    for (size_t i = 0; i < 2 * count; i++) {
        low[i % 2] = fmin(low[i % 2], coordinate(sites[i / 2], (int32_t)(i % 2)));
        high[i % 2] = fmax(high[i % 2], coordinate(sites[i / 2], (int32_t)(i % 2)));
    }
    // One that is half the grid wide only straddles the date line.
    const bool straddles =
        2 * (high[0] - low[0]) > builder->grid->width && grid_wraps(builder->grid);
    Cover cover = {probe_at(builder->grid, straddles ? sites->point
                                                     : (GridPoint){(low[0] + high[0]) / 2,
                                                                   (low[1] + high[1]) / 2}),
                   .axis = -1};
    for (int32_t end = FROM; end <= TO; end++)
        cover.patches[end] = patch_set_texture(builder->sets[end], 0, cover.probe.x, cover.probe.y);
    const Node area =
        cover.patches[cover.patches[TO]->leaf.area.level < cover.patches[FROM]->leaf.area.level]
            ->leaf.area;
    for (int32_t side = 0; side < 4 && cover.axis < 0 && !straddles; side++) {
        const int32_t axis = side / 2, far = side % 2;
        cover.line = (double)((axis ? area.y : area.x) + far) * node_span(area.level);
        cover.axis = low[axis] < cover.line - slack && high[axis] > cover.line + slack ? axis : -1;
    }
    return cover;
}

// A convex piece of a roof that lies over several textures is cut along their borders.
static void add_roof_piece(Builder *builder, const Site *corners, int32_t count, int32_t depth)
{
    if (count < 3)
        return;
    const Cover cover = find_cover(builder, corners, (size_t)count);
    if (cover.axis >= 0 && depth < DEEPEST_CUT) {
        for (int32_t sign = -1; sign <= 1; sign += 2) {
            Site piece[MOST_CORNERS];
            add_roof_piece(builder, piece,
                           clip(builder, corners, count, cover.axis, cover.line, sign, piece),
                           depth + 1);
        }
        return;
    }
    const size_t part = part_at(builder, cover.probe);
    const uint32_t first = add_roof_vertices(builder, corners, (size_t)count, cover.patches);
    for (uint32_t i = 2; i < (uint32_t)count; i++)
        add_indices(&builder->mesh->parts.items[part], first, first + i - 1, first + i);
}

static void add_roof(Builder *builder, const Feature *feature)
{
    const MapLayer *layer = builder->block->layer;
    const Slice vertices = feature_vertices(&layer->set, feature),
                roof = layer->set.fills.items[feature->fills.first].corners;
    const Site *sites = layer->sites + vertices.first;
    const Cover cover =
        builder->pictured ? find_cover(builder, sites, vertices.count) : (Cover){.axis = -1};
    const bool whole = cover.axis < 0;
    const size_t part = whole && builder->pictured ? part_at(builder, cover.probe) : FACINGS;
    const uint32_t shift = (whole ? add_roof_vertices(builder, sites, vertices.count,
                                                      builder->pictured ? cover.patches : NULL)
                                  : 0) -
                           vertices.first;
    for (const uint32_t *c = layer->set.corners.items + roof.first;
         c < layer->set.corners.items + roof.first + roof.count; c += 3) {
        if (whole)
            add_indices(&builder->mesh->parts.items[part], c[0] + shift, c[1] + shift,
                        c[2] + shift);
        else
            add_roof_piece(builder,
                           (Site[]){layer->sites[c[0]], layer->sites[c[1]], layer->sites[c[2]]}, 3,
                           0);
    }
}

// Returns whether it stands on any ground.
static bool find_heights(Builder *builder, const Feature *feature)
{
    const Slice outside = builder->block->layer->set.paths.items[feature->paths.first];
    const Site *sites = builder->block->layer->sites + outside.first;
    double *ground_m = LIST_RESERVE(builder->ground_m, outside.count);
    for (uint32_t i = 0; i + 1 < outside.count; i++)
        if (isnan(sites[i].point.x))
            return false;
    for (int32_t end = FROM; end <= TO; end++) {
        GroundCursor *cursor = &builder->cursors[end];
        for (uint32_t i = 0;
             i + 1 < outside.count && (end == FROM || builder->sets[FROM] != builder->sets[TO]);
             i++) {
            const HeightPatch *last = cursor->patches[TO];
            ground_m[i] = ground_cursor_height_m(cursor, sites[i].point);
            if (!last || last != cursor->patches[TO] || !site_is_inside(builder->grid, sites[i]))
                note_use(builder, probe_at(builder->grid, sites[i].point), false);
        }
        builder->heights[end] = building_heights(feature, ground_m, outside.count - 1);
        builder->mesh->top_m = fmax(builder->mesh->top_m, builder->heights[end].roof_m);
    }
    if (isnan(builder->heights[FROM].roof_m))
        builder->heights[FROM] = builder->heights[TO];
    return !isnan(builder->heights[TO].roof_m);
}

static void add_building(Builder *builder, uint32_t number)
{
    const MapLayer *layer = builder->block->layer;
    const FeatureSet *set = &layer->set;
    const Feature *feature = &set->features.items[number];
    if (!find_heights(builder, feature))
        return;
    builder->colour = builder->block->colours[number];
    for (uint32_t p = 0; p < feature->paths.count; p++) {
        const Slice path = set->paths.items[feature->paths.first + p];
        for (uint32_t i = path.first; i + 1 < path.first + path.count; i++)
            add_wall(builder, layer->sites[i], layer->sites[i + 1]);
    }
    add_roof(builder, feature);
}

static void upload(Builder *builder, RenderBackend *backend)
{
    BlockMesh *mesh = builder->mesh;
    LIST(uint32_t) indices = {0};
    VertexList vertices = {0};
    uint32_t firsts[FACINGS + 1];
    for (int32_t facing = 0; facing <= FACINGS; facing++) {
        firsts[facing] = (uint32_t)vertices.count;
        for (size_t i = 0; i < builder->vertices[facing].count; i++)
            LIST_PUSH(vertices, builder->vertices[facing].items[i]);
        free(builder->vertices[facing].items);
    }
    for (size_t p = 0; p < mesh->parts.count; p++) {
        BlockPart *part = &mesh->parts.items[p];
        part->first_index = (uint32_t)indices.count;
        for (size_t i = 0; i < part->indices.count; i++)
            LIST_PUSH(indices, firsts[part->facing] + part->indices.items[i]);
        free(part->indices.items);
        part->indices.items = NULL;
    }
    if (indices.count)
        mesh->mesh = backend->methods->create_mesh(
            backend, &(MeshData){vertices.items, indices.items, vertices.count, indices.count});
    free(indices.items);
    free(vertices.items);
}

void block_mesh_make(BlockMesh *mesh, const CityBlock *block, const Ground *ground,
                     RenderBackend *backend)
{
    const Grid *grid = &ground->info->grid;
    Builder builder = {.mesh = mesh,
                       .block = block,
                       .sets = {ground->from ? ground->from : ground->to, ground->to},
                       .grid = grid,
                       .locator = locator_make(grid),
                       .axes = axes_at(lat_lon_of(block->middle.up)),
                       .pictured = ground->info->layers[LAYER_IMAGERY].present};
    for (int32_t end = FROM; end <= TO; end++) {
        builder.ends[end] = (Ground){.info = ground->info, .to = builder.sets[end]};
        builder.cursors[end] = ground_cursor_make(&builder.ends[end]);
    }
    *mesh = (BlockMesh){
        .top_m = ground->info->height_range_m[0],
        .origin = body_position(grid->body, block->middle.up, 0),
        .exaggerations = {builder.sets[FROM]->exaggeration, builder.sets[TO]->exaggeration},
        .made = true};
    for (int32_t facing = 0; facing <= FACINGS; facing++)
        LIST_PUSH(mesh->parts, (BlockPart){.facing = facing});
    for (uint32_t i = 0; i < block->count; i++) {
        add_building(&builder, block->items[i].id);
        for (BlockPart *part = mesh->parts.items; part < mesh->parts.items + mesh->parts.count;
             part++) {
            while (part->ends.count < i)
                LIST_PUSH(part->ends, 0);
            LIST_PUSH(part->ends, (uint32_t)part->indices.count);
        }
    }
    upload(&builder, backend);
    map_free(&builder.parts);
    map_free(&builder.uses);

    free(builder.ground_m.items);
}

void block_mesh_free(BlockMesh *mesh, RenderBackend *backend)
{
    if (mesh->mesh)
        backend->methods->destroy_mesh(backend, mesh->mesh);
    for (size_t i = 0; i < mesh->parts.count; i++)
        free(mesh->parts.items[i].ends.items);
    free(mesh->parts.items);
    free(mesh->uses.items);
    *mesh = (BlockMesh){0};
}

static bool stands_on(const BlockMesh *mesh, int32_t end, const PatchSet *set)
{
    for (const PatchUse *use = mesh->uses.items; use && use < mesh->uses.items + mesh->uses.count;
         use++)
        if (name_of(set, use->probe, use->is_texture) != use->names[end])
            return false;
    return mesh->made && mesh->exaggerations[end] == set->exaggeration;
}

float block_mesh_fade(const BlockMesh *mesh, const Ground *ground)
{
    if (!stands_on(mesh, TO, ground->to))
        return NAN;
    if (ground->from && stands_on(mesh, FROM, ground->from))
        return ground->fade;
    return !ground->from || stands_on(mesh, TO, ground->from) ? 1 : NAN;
}
