#include "overlay/buildings.h"

#include "overlay/block_mesh.h"

enum { MOST_IN_BLOCK = 96 };
// A block's mesh is let go once it has not been drawn for this many pictures.
enum { KEPT_PICTURES = 120 };
// A building narrower and lower than this many pixels is left out.
#define SMALLEST 2.5
#define STONE_INK 0xf2e6d4ffU
// Shares of a wall's colour: what it has from the sky alone, and what full sun adds. Its foot,
// among its neighbours, gets less. A roof with no photograph is a little darker than walls in the
// sun.
#define SKY_LIGHT 0.62
#define SUN_LIGHT 0.52
#define FOOT_LIGHT 0.74
#define ROOF_LIGHT 0.97

typedef struct {
    BlockMesh mesh;
    uint64_t drawn; // in which picture
} BlockState;

typedef struct {
    Overlay overlay;
    const MapLayer *layer;
    SphereTree tree;
    BlockState *blocks;  // by node
    LIST(uint32_t) made; // the nodes that have a mesh
    uint64_t picture;
    uint8_t *colours;
    LIST(Ink) palette;
    TextureId walls;
    uint64_t lit_for;
} Buildings;

typedef struct {
    Buildings *buildings;
    const OverlayView *view;
    DrawList *list;
    Drape drape;
} Canvas;

static double light_on(const ViewSettings *settings, int32_t column)
{
    const double elevation = radians(settings->sun_deg[1]),
                 day = smoothstep(-2, 3, (float)settings->sun_deg[1]);
    if (column >= WALL_AZIMUTHS)
        return ROOF_LIGHT * (SKY_LIGHT + SUN_LIGHT * fmax(sin(elevation), 0));
    const double aside = radians(360.0 * column / WALL_AZIMUTHS - settings->sun_deg[0]);
    // The sky is brighter towards the sun, which keeps walls in the shade apart.
    return SKY_LIGHT * (1 + 0.12 * cos(aside)) +
           day * SUN_LIGHT * cos(elevation) * fmax(cos(aside), 0);
}

static void light_walls(Buildings *buildings, const ViewSettings *settings, RenderBackend *backend)
{
    const uint64_t lit_for =
        hash_add_real(hash_add_real(settings->unlit, settings->sun_deg[0]), settings->sun_deg[1]);
    if (buildings->walls && buildings->lit_for == lit_for)
        return;
    uint8_t *texels = NEW_ZEROED(uint8_t, at(0, 2 * WALL_COLOURS, 4 * WALL_TEXTURE_WIDTH));
    for (int32_t x = 0; x < WALL_TEXTURE_WIDTH; x++) {
        for (int32_t y = 0; y < 2 * (int32_t)buildings->palette.count; y++) {
            const double light =
                settings->unlit ? 1 : light_on(settings, x) * (y % 2 ? FOOT_LIGHT : 1);
            uint8_t *texel = texels + 4 * at(x, y, WALL_TEXTURE_WIDTH);
            for (int32_t c = 0; c < 3; c++)
                texel[c] = (uint8_t)fmin(
                    light * (buildings->palette.items[y / 2] >> (24 - 8 * c) & 0xff) + 0.5, 255);
            texel[3] = 255;
        }
    }
    if (buildings->walls)
        backend->methods->destroy_texture(backend, buildings->walls);
    buildings->walls = backend->methods->create_texture(
        backend, &(TextureData){TEXTURE_RGBA, WALL_TEXTURE_WIDTH, 2 * WALL_COLOURS, .mips = 1,
                                .pixels = texels});
    buildings->lit_for = lit_for;
    free(texels);
}

// Whether no wall of a facing, anywhere in the block, can be seen from its front.
static bool faces_away(const Camera *camera, const SphereItem *block, int32_t facing)
{
    const LocalAxes axes = axes_at(lat_lon_of(block->site.up));
    const Vec3 to_eye = vec3_sub(camera->eye, body_position(camera->body, block->site.up, 0));
    const double level_m = hypot(vec3_dot(to_eye, axes.east), vec3_dot(to_eye, axes.north));
    return level_m > block->radius_m &&
           fabs(remainder(axes_azimuth_deg(&axes, to_eye) - 360.0 * facing / FACINGS, 360)) >
               91 + 180.0 / FACINGS + degrees(asin(block->radius_m / level_m));
}

static void draw_block(void *context, const SphereNode *leaf, double distance_m)
{
    Canvas *canvas = context;
    Buildings *buildings = canvas->buildings;
    const Ground *ground = canvas->drape.ground;
    const CityBlock block = {buildings->layer, buildings->colours,
                             buildings->tree.items.items + leaf->first, leaf->count,
                             leaf->bounds.site};
    BlockState *state = &buildings->blocks[leaf - buildings->tree.nodes.items];
    BlockMesh *mesh = &state->mesh;
    if (!mesh->made)
        LIST_PUSH(buildings->made, (uint32_t)(state - buildings->blocks));
    state->drawn = buildings->picture;
    float fade = block_mesh_fade(mesh, ground);
    if (isnan(fade)) {
        block_mesh_free(mesh, canvas->view->backend);
        block_mesh_make(mesh, &block, ground, canvas->view->backend);
        fade = ground->from ? ground->fade : 1;
    }
    if (ridges_hide(canvas->drape.ridges, drape_position(&canvas->drape, block.middle, mesh->top_m),
                    leaf->bounds.radius_m))
        return;
    uint32_t last = 0;
    while (last + 1 < block.count &&
           block.items[last + 1].weight > SMALLEST * canvas->drape.pixel * distance_m)
        last++;
    for (const BlockPart *part = mesh->parts.items; part < mesh->parts.items + mesh->parts.count;
         part++) {
        if (!part->ends.items[last] ||
            (part->facing < FACINGS &&
             faces_away(canvas->drape.camera, &leaf->bounds, part->facing)))
            continue;
        const TextureId
            to = part->pictured
                     ? patch_set_texture(ground->to, 0, part->probe.x, part->probe.y)->texture
                     : buildings->walls,
            from = part->pictured && ground->from && fade < 1
                       ? patch_set_texture(ground->from, 0, part->probe.x, part->probe.y)->texture
                       : to;
        LIST_PUSH(canvas->list->meshes,
                  (MeshDraw){mesh->mesh, part->first_index, part->ends.items[last], from, to,
                             mesh->origin, fade, .creased = true});
    }
}

static void let_go(Buildings *buildings, uint64_t pictures, RenderBackend *backend)
{
    size_t kept = 0;
    for (size_t i = 0; i < buildings->made.count; i++) {
        BlockState *state = &buildings->blocks[buildings->made.items[i]];
        if (state->drawn + pictures <= buildings->picture)
            block_mesh_free(&state->mesh, backend);
        else
            buildings->made.items[kept++] = buildings->made.items[i];
    }
    buildings->made.count = kept;
}

static void draw(Overlay *overlay, const OverlayView *view, DrawList *list)
{
    Buildings *buildings = (Buildings *)overlay;
    if (!view->frame->ground.to || !buildings->tree.nodes.count)
        return;
    Canvas canvas = {buildings, view, list, drape_for_many(view, list)};
    buildings->picture++;
    light_walls(buildings, view->settings, view->backend);
    sphere_tree_visit(&buildings->tree, &canvas.drape, SMALLEST * canvas.drape.pixel, draw_block,
                      &canvas);
    let_go(buildings, KEPT_PICTURES, view->backend);
}

typedef struct {
    const Buildings *buildings;
    const Ground *ground;
    Vec3 from, direction;
    double distance_m; // of the nearest hit so far
} Ray;

// Moller and Trumbore's test, from the front only.
static void meet_triangle(Ray *ray, Vec3 a, Vec3 b, Vec3 c)
{
    const Vec3 ab = vec3_sub(b, a), ac = vec3_sub(c, a), p = vec3_cross(ray->direction, ac),
               offset = vec3_sub(ray->from, a), q = vec3_cross(offset, ab);
    const double facing = vec3_dot(ab, p), u = vec3_dot(offset, p), v = vec3_dot(ray->direction, q);
    if (facing > 0 && u >= 0 && v >= 0 && u + v <= facing && vec3_dot(ac, q) > 0)
        ray->distance_m = fmin(ray->distance_m, vec3_dot(ac, q) / facing);
}

static void meet_building(Ray *ray, const Feature *feature)
{
    const MapLayer *layer = ray->buildings->layer;
    const Slice vertices = feature_vertices(&layer->set, feature),
                outside = layer->set.paths.items[feature->paths.first];
    const Site *sites = layer->sites + vertices.first;
    double *ground_m = NEW(double, outside.count);
    for (uint32_t i = 0; i < outside.count; i++)
        ground_m[i] = isnan(sites[i].point.x) ? NAN : ground_height_m(ray->ground, sites[i].point);
    const BuildingHeights heights = building_heights(feature, ground_m, outside.count);
    Vec3 *roof = NEW(Vec3, 2 * vertices.count), *foot = roof + vertices.count;
    for (uint32_t i = 0; i < vertices.count; i++) {
        roof[i] = body_position(ray->ground->info->grid.body, sites[i].up,
                                heights.roof_m * ray->ground->exaggeration);
        foot[i] = body_position(ray->ground->info->grid.body, sites[i].up,
                                heights.foot_m * ray->ground->exaggeration);
    }
    for (uint32_t p = 0; p < feature->paths.count; p++) {
        const Slice path = layer->set.paths.items[feature->paths.first + p];
        for (uint32_t i = path.first - vertices.first, end = i + path.count - 1; i < end; i++) {
            meet_triangle(ray, foot[i], foot[i + 1], roof[i + 1]);
            meet_triangle(ray, foot[i], roof[i + 1], roof[i]);
        }
    }
    const Slice corners = layer->set.fills.items[feature->fills.first].corners;
    for (const uint32_t *c = layer->set.corners.items + corners.first;
         c < layer->set.corners.items + corners.first + corners.count; c += 3)
        meet_triangle(ray, roof[c[0] - vertices.first], roof[c[1] - vertices.first],
                      roof[c[2] - vertices.first]);
    free(roof);
    free(ground_m);
}

// By how near the ray comes to the vertical through its site, at any height.
static bool may_meet(const Ray *ray, const SphereItem *item)
{
    const Vec3 across = vec3_cross(ray->direction, item->site.up),
               offset = vec3_sub(body_position(ray->ground->info->grid.body, item->site.up, 0),
                                 ray->from);
    const double sine = vec3_length(across);
    return (sine > 1e-6 ? fabs(vec3_dot(offset, across)) / sine
                        : vec3_length(vec3_cross(offset, item->site.up))) <= 1.05 * item->radius_m;
}

static void meet_node(Ray *ray, const SphereNode *node)
{
    const Buildings *buildings = ray->buildings;
    if (!may_meet(ray, &node->bounds))
        return;
    for (uint32_t i = 0; i < (node->children ? 2 : node->count); i++) {
        const SphereItem *item = &buildings->tree.items.items[node->first + i];
        if (node->children)
            meet_node(ray, &buildings->tree.nodes.items[node->children + i]);
        else if (may_meet(ray, item))
            meet_building(ray, &buildings->layer->set.features.items[item->id]);
    }
}

static bool pick(const Overlay *overlay, const Ground *ground, Vec3 from, Vec3 direction, Hit *hit)
{
    Ray ray = {(const Buildings *)overlay, ground, from, direction, hit->distance_m};
    if (ray.buildings->tree.nodes.count)
        meet_node(&ray, ray.buildings->tree.nodes.items);
    if (ray.distance_m >= hit->distance_m)
        return false;
    *hit = (Hit){vec3_along(from, direction, ray.distance_m), ray.distance_m};
    return true;
}

static void destroy(Overlay *overlay, RenderBackend *backend)
{
    Buildings *buildings = (Buildings *)overlay;
    let_go(buildings, 0, backend);
    if (buildings->walls)
        backend->methods->destroy_texture(backend, buildings->walls);
    sphere_tree_free(&buildings->tree);
    free(buildings->blocks);
    free(buildings->made.items);
    free(buildings->colours);
    free(buildings->palette.items);
    free(buildings);
}

// Once the palette is full, the nearest that it has.
static uint8_t choose_colour(Buildings *buildings, Ink ink)
{
    size_t nearest = 0;
    int32_t least = INT32_MAX;
    for (size_t i = 0; i < buildings->palette.count; i++) {
        int32_t distance = 0;
        for (int32_t shift = 8; shift < 32; shift += 8)
            distance += abs((int32_t)(ink >> shift & 0xff) -
                            (int32_t)(buildings->palette.items[i] >> shift & 0xff));
        nearest = distance < least ? i : nearest;
        least = min_i32(least, distance);
    }
    if (least > 0 && buildings->palette.count < WALL_COLOURS) {
        nearest = buildings->palette.count;
        LIST_PUSH(buildings->palette, ink);
    }
    return (uint8_t)nearest;
}

Overlay *buildings_create(const MapLayer *layer, const Grid *grid)
{
    Buildings *buildings = NEW(Buildings, 1);
    *buildings =
        (Buildings){.overlay = {.rank = RANK_SOLIDS, .draw = draw, .destroy = destroy},
                    .layer = layer,
                    .tree = sphere_tree_of_features(layer, FEATURE_BUILDING, grid, MOST_IN_BLOCK),
                    .colours = NEW_ZEROED(uint8_t, layer->set.features.count)};
    buildings->overlay.pick = buildings->tree.nodes.count ? pick : NULL;
    buildings->blocks = NEW_ZEROED(BlockState, buildings->tree.nodes.count);
    choose_colour(buildings, layer->ink ? layer->ink : STONE_INK);
    for (size_t i = 0; i < buildings->tree.items.count && !layer->ink; i++) {
        const uint32_t number = buildings->tree.items.items[i].id;
        const Feature *feature = &layer->set.features.items[number];
        if (feature->fill_ink)
            buildings->colours[number] = choose_colour(buildings, feature->fill_ink);
    }
    return &buildings->overlay;
}
