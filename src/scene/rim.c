#include "scene/rim.h"

// A cap has rings this far apart, which keeps it within 60 m of the earth's curve.
#define RING_DEG 0.5
enum { MOST_RINGS = 12 };

// Across: the lit and the shaded sides. Down: top and foot. Then the one texel of its mip.
static const uint8_t wall_texels[] = {122, 112, 102, 255, 98, 90,  83,  255, 88,  84,
                                      82,  255, 70,  67,  66, 255, 122, 112, 102, 255};
const TextureData wall_texture = {TEXTURE_RGBA, 2, 2, .mips = 2, .pixels = wall_texels};

void rim_add(Rim *rim, const MorphMesh *morph, const Corner corners[2], const uint32_t vertices[2])
{
    const MeshPart *part = &morph->parts.items[morph->parts.count - 1];
    LIST_PUSH(*rim, (RimEdge){{{corners[0], morph->vertices.items[vertices[0]]},
                               {corners[1], morph->vertices.items[vertices[1]]}},
                              {part->from, part->to}});
}

static void use_patches(MorphMesh *morph, const TexturePatch *const patches[2])
{
    const MeshPart *last = &morph->parts.items[morph->parts.count - 1];
    if (last->beyond_patch && last->from == patches[0] && last->to == patches[1])
        return;
    morph_mesh_open_part(morph, patches[0], patches[1]);
    morph->parts.items[morph->parts.count - 1].beyond_patch = true;
}

static void add_polygon(MorphMesh *morph, const Vertex *corners, int32_t count)
{
    uint32_t vertices[4];
    for (int32_t i = 0; i < count; i++)
        vertices[i] = morph_mesh_add_vertex(morph, &corners[i]);
    morph_mesh_add_fan(morph, vertices, count);
}

// The edges along one side of the date line, from the top down.
typedef struct {
    RimPoint top, bottom;
} Reach;
typedef LIST(Reach) Shore;

static int highest_first(const void *left, const void *right)
{
    const double a = ((const Reach *)left)->top.corner.y, b = ((const Reach *)right)->top.corner.y;
    return (a > b) - (a < b);
}

// The corners run clockwise on the grid. Its edges along the top or bottom row become rim too.
static void add_join_triangle(Rim *rim, MorphMesh *morph, const PatchSet *const sets[2],
                              RimPoint points[3], double y)
{
    const Grid *grid = &sets[1]->info->grid;
    const TexturePatch *patches[2] = {patch_set_texture(sets[0], 0, grid->width - 1, (int32_t)y),
                                      patch_set_texture(sets[1], 0, grid->width - 1, (int32_t)y)};
    Vertex corners[3];
    for (int32_t i = 0; i < 3; i++) {
        const Corner corner = points[i].corner;
        const double x = corner.x == 0 ? grid->width : corner.x;
        texture_patch_uv(patches[0], x, corner.y, points[i].vertex.from_uv);
        texture_patch_uv(patches[1], x, corner.y, points[i].vertex.to_uv);
        corners[i] = points[i].vertex;
    }
    use_patches(morph, patches);
    add_polygon(morph, corners, 3);
    for (int32_t i = 0; i < 3; i++) {
        const RimPoint a = points[i], b = points[(i + 1) % 3];
        if (a.corner.y == b.corner.y &&
            (a.corner.y == grid_first(grid).y || a.corner.y == grid_last(grid).y))
            LIST_PUSH(*rim, (RimEdge){{a, b}, {patches[0], patches[1]}});
    }
}

// The last column of cells lies between the quadtree's two sides, which know nothing of each other.
// It is zipped shut, always along the side whose next vertex comes first, and left open beside
// voids.
static void join_date_line(Rim *rim, MorphMesh *morph, const PatchSet *const sets[2])
{
    enum { WEST, EAST }; // of the line
    Shore shores[2] = {0};
    size_t kept = 0;
    for (size_t i = 0; i < rim->count; i++) {
        const RimPoint *ends = rim->items[i].ends;
        const int32_t lower = ends[1].corner.y > ends[0].corner.y ? 1 : 0,
                      side = ends[0].corner.x == 0 ? EAST : WEST;
        if (ends[0].corner.y == ends[1].corner.y)
            rim->items[kept++] = rim->items[i];
        else
            LIST_PUSH(shores[side], (Reach){ends[1 - lower], ends[lower]});
    }
    rim->count = kept;
    for (int32_t side = WEST; side <= EAST && shores[side].count; side++)
        qsort(shores[side].items, shores[side].count, sizeof(Reach), highest_first);
    for (size_t w = 0, e = 0; w < shores[WEST].count && e < shores[EAST].count;) {
        const Reach *west = &shores[WEST].items[w], *east = &shores[EAST].items[e];
        const double west_y = west->bottom.corner.y, east_y = east->bottom.corner.y;
        if (west_y <= east_y && west_y > east->top.corner.y)
            add_join_triangle(rim, morph, sets, (RimPoint[]){west->top, east->top, west->bottom},
                              (west->top.corner.y + west_y) / 2);
        if (east_y <= west_y && east_y > west->top.corner.y)
            add_join_triangle(
                rim, morph, sets,
                (RimPoint[]){east_y == west_y ? west->bottom : west->top, east->top, east->bottom},
                (east->top.corner.y + east_y) / 2);
        w += west_y <= east_y ? 1 : 0;
        e += east_y <= west_y ? 1 : 0;
    }
    free(shores[WEST].items);
    free(shores[EAST].items);
}

// `share` of the way from a point of the rim to the pole. It keeps the rim's colour.
static Vertex towards_pole(const MorphMesh *morph, const PatchSet *const sets[2],
                           const RimPoint *point, int32_t end, double share)
{
    Vertex vertex = point->vertex;
    const Grid *grid = &sets[1]->info->grid;
    const LatLon place = lat_lon_of(grid_up(grid, (GridPoint){point->corner.x, point->corner.y}));
    const double pole_deg = copysign(90, place.lat_deg),
                 lon_deg = grid->graticule.lon_deg +
                           (point->corner.x + 0.5) * grid->graticule.lon_step_deg;
    const Vec3 up = share == 1 ? (Vec3){0, 0, pole_deg / 90}
                               : up_at((LatLon){mix(place.lat_deg, pole_deg, share), lon_deg});
    for (int32_t which = 0; which < 2 && share > 0; which++) {
        float *position = which ? vertex.to : vertex.from;
        const double pole_m = sets[which]->pole_m[end] * sets[which]->exaggeration;
        double rim_m;
        body_locate(grid->body, vec3_add(morph->origin, vec3_load(position)), &rim_m);
        vec3_store(
            vec3_sub(body_position(grid->body, up, share == 1 ? pole_m : mix(rim_m, pole_m, share)),
                     morph->origin),
            position);
    }
    return vertex;
}

static void add_cap(MorphMesh *morph, const PatchSet *const sets[2], const RimEdge *edge,
                    int32_t end)
{
    const Corner corner = edge->ends[0].corner;
    const double rim_deg =
        lat_lon_of(grid_up(&sets[1]->info->grid, (GridPoint){0, corner.y})).lat_deg;
    const int32_t rings = clamp_i32(ceil_i32((90 - fabs(rim_deg)) / RING_DEG), 1, MOST_RINGS);
    use_patches(morph, edge->patches);
    Vertex quad[4] = {[2] = edge->ends[0].vertex, [3] = edge->ends[1].vertex};
    for (int32_t ring = 1; ring <= rings; ring++) {
        quad[0] = quad[3];
        quad[1] = quad[2];
        quad[2] = towards_pole(morph, sets, &edge->ends[0], end, (double)ring / rings);
        quad[3] = towards_pole(morph, sets, &edge->ends[1], end, (double)ring / rings);
        add_polygon(morph, quad, ring < rings ? 4 : 3);
    }
}

// The data ends in a cut face, like a block diagram, so that nobody looks in under its edge.
static void add_wall(MorphMesh *morph, const PatchSet *const sets[2], const RimEdge *edge,
                     double foot_m)
{
    Vertex quad[4];
    for (int32_t i = 0; i < 4; i++) {
        const RimPoint *point = &edge->ends[i == 0 || i == 3 ? 1 : 0];
        const bool is_foot = i >= 2;
        quad[i] = point->vertex;
        for (int32_t which = 0; which < 2 && is_foot; which++) {
            const Vec3 foot =
                grid_position(&sets[1]->info->grid, (GridPoint){point->corner.x, point->corner.y},
                              foot_m * sets[which]->exaggeration);
            vec3_store(vec3_sub(foot, morph->origin), which ? quad[i].to : quad[i].from);
        }
        quad[i].to_uv[0] = edge->ends[0].corner.x == edge->ends[1].corner.x ? 0.75f : 0.25f;
        quad[i].to_uv[1] = is_foot ? 0.75f : 0.25f;
    }
    add_polygon(morph, quad, 4);
}

void rim_close(Rim *rim, MorphMesh *morph, const PatchSet *const patches[2])
{
    const TerrainInfo *info = patches[1]->info;
    if (grid_wraps(&info->grid))
        join_date_line(rim, morph, patches);
    size_t kept = 0;
    for (size_t i = 0; i < rim->count; i++) {
        const int32_t end = rim->items[i].ends[0].corner.y == grid_first(&info->grid).y ? 0 : 1;
        if (grid_reaches_pole(&info->grid, end))
            add_cap(morph, patches, &rim->items[i], end);
        else
            rim->items[kept++] = rim->items[i];
    }
    double extent_m[2];
    grid_extent_m(&info->grid, extent_m);
    const double *range_m = info->height_range_m, depth_m = 0.05 * (range_m[1] - range_m[0]) +
                                                            0.004 * fmin(extent_m[0], extent_m[1]);
    morph_mesh_open_part(morph, NULL, NULL);
    for (size_t i = 0; i < kept; i++)
        add_wall(morph, patches, &rim->items[i], range_m[0] - depth_m);
}
