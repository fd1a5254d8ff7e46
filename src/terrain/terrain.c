#include "terrain/terrain.h"

#include "terrain/motion.h"

#define UPLOAD_BUDGET_S 0.001
// In flight, planning more often than this would only repeat itself.
#define PLAN_INTERVAL_S 0.05
// While a still view loads, scenes come no faster than this: each fade takes time from decoding.
#define GATHER_S 0.6
// A scene made in flight is for this much of the way ahead. Each new one repaints patches and costs
// a fade, so it is kept until the camera is about to leave that stretch, or it falls behind the
// plan.
#define LEAD_S 0.9
#define NOTICE_S 0.2
#define MOST_BEHIND 0.06

enum { DEFAULT_MEMORY_BYTES = 88 << 20, DEFAULT_PIXELS = 1280 * 720, BUDGET_PER_CELL = 2200 };

struct Terrain {
    const Pack *pack;
    TerrainOptions options;
    Crew crew;
    Store *store;
    Visibility *visibility;
    Motion motion;

    Sight sight; // that the plan was made for
    uint64_t sight_hash;
    Catalogue catalogue;
    const Vista *vista;
    Plan plan;
    double planned_s;
    bool loaded; // all of the plan that can be had

    Scene *leaving, *shown, *coming;
    uint64_t newest_hash; // of the newest scene's nodes and sight
    double shown_s, begun_s;
    bool up_to_date; // the scene shown is the plan's, and has faded in
    Frame frame;
};

Terrain *terrain_open(const Pack *pack, const TerrainOptions *options)
{
    Terrain *terrain = NEW_ZEROED(Terrain, 1);
    Crew *crew = &terrain->crew;
    terrain->pack = pack;
    terrain->options = *options;
    crew->kernels = kernels_select(!options->plain_c);
    crew->finished = mailbox_create(options->wake);
    crew->readers = pool_create(pack->source->useful_readers, false, crew->finished);
    crew->workers = pool_create(options->threads ? options->threads : processor_count(),
                                !options->settled_only, crew->finished);
    terrain->store = store_create(pack, crew);
    terrain->visibility = visibility_create(&pack->manifest, crew);
    return terrain;
}

void terrain_close(Terrain *terrain, const Gpu *gpu)
{
    if (!terrain)
        return;
    terrain->pack->source->abandoned = true;
    pool_destroy(terrain->crew.readers);
    terrain->pack->source->abandoned = false;
    pool_destroy(terrain->crew.workers);
    mailbox_collect(terrain->crew.finished);
    mailbox_destroy(terrain->crew.finished);
    scene_destroy(terrain->coming, gpu);
    scene_destroy(terrain->shown, gpu);
    scene_destroy(terrain->leaving, gpu);
    visibility_destroy(terrain->visibility);
    store_destroy(terrain->store);
    plan_free(&terrain->plan);
    free(terrain->frame.parts.items);
    free(terrain);
}

static size_t budget_bytes(const Terrain *terrain)
{
    if (terrain->options.memory_bytes)
        return terrain->options.memory_bytes;
    const Lens lens = terrain->sight.now.lens;
    const double pixels =
        (double)lens.width * lens.height / pow(fmin(terrain->sight.look.tolerance, 1), 2);
    return (size_t)(DEFAULT_MEMORY_BYTES * clamp(pixels / DEFAULT_PIXELS, 1, 20));
}

static uint64_t hash_look(const Look *look, Lens lens)
{
    const double values[] = {
        lens.width,         lens.height,         lens.fov_deg,         look->tolerance,
        look->exaggeration, look->sun_deg[0],    look->sun_deg[1],     look->unlit,
        look->show_levels,  look->occlusion,     look->force_levels,   look->levels[0],
        look->levels[1],    look->levels[2],     look->strict_heights, look->shadows,
        look->show_classes, look->by_importance, look->magnifier,      look->focus.x,
        look->focus.y,      look->focus.sigma_x, look->focus.sigma_y,  look->focus.angle_deg};
    uint64_t hash =
        hash_add(stitching_hash(&look->stitching),
                 bytes_checksum(0, (const uint8_t *)&look->resolutions, sizeof look->resolutions));
    for (size_t i = 0; i < COUNT_OF(values); i++)
        hash = hash_add_real(hash, values[i]);
    return hash;
}

static uint64_t hash_sight(const Camera *camera, const Look *look, bool moving)
{
    const Pose *p = &camera->pose;
    const double values[] = {p->place.lat_deg, p->place.lon_deg, p->altitude_m,
                             p->heading_deg,   p->pitch_deg,     moving};
    uint64_t hash = hash_look(look, camera->lens);
    for (size_t i = 0; i < COUNT_OF(values); i++)
        hash = hash_add_real(hash, values[i]);
    return hash;
}

// Returns whether the plan is for this very view.
static bool replan(Terrain *terrain, const Camera *camera, const Look *look, double now_s)
{
    if (!terrain->options.settled_only)
        motion_track(&terrain->motion, &camera->pose, now_s);
    const bool moving = terrain->motion.moving;
    const uint64_t hash = hash_sight(camera, look, moving);
    if (hash == terrain->sight_hash && !store_knows_more(terrain->store) &&
        !visibility_knows_more(terrain->visibility))
        return true;
    if (moving && terrain->sight.moving && now_s < terrain->planned_s + PLAN_INTERVAL_S)
        return false;
    const Pose ahead =
        moving ? motion_predict(&terrain->motion, LEAD_S, terrain->plan.windows.focus_distance_m)
               : camera->pose;
    terrain->sight =
        (Sight){*look, *camera, camera_make(ahead, camera->lens, look->exaggeration), moving};
    terrain->sight_hash = hash;
    terrain->planned_s = now_s;
    terrain->catalogue = store_begin_plan(terrain->store);
    terrain->vista = visibility_update(terrain->visibility, &terrain->catalogue, &terrain->sight);
    const Plan plan = plan_make(&terrain->catalogue, &terrain->sight, terrain->vista,
                                &terrain->plan, budget_bytes(terrain));
    plan_free(&terrain->plan);
    terrain->plan = plan;
    return true;
}

// Whether the ridges that a scene of these nodes draws are within the error bound.
static bool is_as_planned(const Terrain *terrain, const Map *ground_nodes)
{
    const Plan *plan = &terrain->plan;
    for (const Want *want = plan->wants.items; want < plan->wants.items + plan->wants.count; want++)
        if (want->tree == TREE_GROUND && want->due && !map_has(ground_nodes, node_key(want->node)))
            return false;
    return !plan->over_budget && !terrain->vista->stale && !terrain->sight.look.force_levels &&
           !focus_is_set(&plan->focus);
}

// How much longer the way from a to b is by going through `via`.
static double detour(Vec3 a, Vec3 via, Vec3 b)
{
    return vec3_distance(a, via) + vec3_distance(via, b) - vec3_distance(a, b);
}

static bool scene_still_serves(const Terrain *terrain, double now_s)
{
    const Sight *sight = &terrain->sight,
                *made = terrain->shown ? &terrain->shown->recipe.sight : NULL;
    if (!made || !made->moving || !sight->moving || now_s > terrain->begun_s + LEAD_S ||
        terrain->frame.behind > MOST_BEHIND ||
        hash_look(&sight->look, sight->now.lens) != hash_look(&made->look, made->now.lens))
        return false;
    const double reach_m = terrain->plan.windows.focus_distance_m;
    const Camera soon = camera_make(motion_predict(&terrain->motion, NOTICE_S, reach_m),
                                    sight->now.lens, sight->look.exaggeration);
    return detour(made->now.forward, soon.forward, made->ahead.forward) <
               radians(sight_margin_deg(made)) &&
           detour(made->now.eye, soon.eye, made->ahead.eye) < 0.05 * reach_m;
}

// In flight the mesh is held to the budget too: a rough horizon can ask for more triangles than
// fit, or than workers can make in time. The last scene tells by how much to widen the bound.
static double choose_mesh_slack(const Terrain *terrain)
{
    if (!terrain->sight.moving || !terrain->shown)
        return 1;
    const double most = fmax((double)budget_bytes(terrain) / BUDGET_PER_CELL, 4000);
    return fmax(terrain->shown->shape.slack *
                    pow((double)terrain->shown->shape.tree.cells.count / most, 0.6),
                1);
}

static void begin_scene(Terrain *terrain, double now_s)
{
    const bool gathering =
        !terrain->loaded &&
        (terrain->options.settled_only ||
         (terrain->shown && !terrain->sight.moving && now_s < terrain->shown_s + GATHER_S));
    terrain->up_to_date = false;
    // It waits for the fade to end, so that there are never three scenes in memory.
    if (terrain->coming || terrain->leaving || gathering || scene_still_serves(terrain, now_s))
        return;
    Recipe recipe = {.pack = terrain->pack,
                     .kernels = terrain->crew.kernels,
                     .sight = terrain->sight,
                     .windows = terrain->plan.windows,
                     .catalogue = terrain->catalogue,
                     .mesh_slack = choose_mesh_slack(terrain)};
    recipe.sight.look.focus = terrain->plan.focus;
    uint64_t hash =
        scene_choose_nodes(terrain->store, &terrain->plan, &terrain->pack->manifest, recipe.nodes) +
        terrain->sight_hash;
    const Window *window = recipe.windows.nested;
    hash = hash_add(hash_add(hash_add(hash, (uint64_t)window->x), (uint64_t)window->y),
                    (uint64_t)window->tile);
    hash =
        hash_add(hash, terrain->loaded); // what is hidden, and the classes, are then known for good
    if ((terrain->up_to_date = terrain->shown && hash == terrain->newest_hash)) {
        map_free(&recipe.nodes[TREE_GROUND]);
        map_free(&recipe.nodes[TREE_SKIN]);
        return;
    }
    terrain->coming = scene_begin(&recipe, &terrain->plan, &terrain->crew, terrain->store,
                                  terrain->shown, !terrain->options.settled_only);

    if (recipe.mesh_slack == 1 && is_as_planned(terrain, &recipe.nodes[TREE_GROUND]))
        scene_note_hidden(terrain->coming, terrain->vista);
    terrain->newest_hash = hash;
    terrain->begun_s = now_s;
}

// Returns whether what is on screen changes.
static bool advance_scenes(Terrain *terrain, const Gpu *gpu, double now_s)
{
    const bool was_fading = terrain->leaving != NULL;
    if (was_fading && now_s >= terrain->shown_s + FADE_S) {
        scene_drop_fade(terrain->shown, gpu);
        scene_destroy(terrain->leaving, gpu);
        terrain->leaving = NULL;
    }
    const double budget_s =
        terrain->shown && !terrain->options.settled_only ? UPLOAD_BUDGET_S : INFINITY;
    if (!terrain->coming || !scene_advance(terrain->coming, gpu, clock_now_s() + budget_s))
        return was_fading;
    if (terrain->coming->fades_from)
        scene_retire(terrain->leaving = terrain->shown, gpu);
    else
        scene_destroy(terrain->shown, gpu);
    terrain->shown = terrain->coming;
    terrain->coming = NULL;
    terrain->shown_s = now_s;
    return true;
}

static bool part_in_view(const Part *part, Vec3 origin, const Frustum *frustum)
{
    const Vec3 low = vec3_load(part->low), high = vec3_load(part->high),
               half = vec3_scale(vec3_sub(high, low), 0.5);
    const Box box = {vec3_add(origin, vec3_add(low, half)),
                     {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
                     {half.x, half.y, half.z}};
    return part->index_count > 0 && box_in_view(&box, frustum, 0);
}

static bool part_is_behind(const Terrain *terrain, const Part *part)
{
    const Shape *shape = &terrain->shown->shape;
    const Rect samples = node_samples(shape->manifest, part->to->leaf.area);
    const Relief *relief =
        leaf_covering(shape->manifest, &shape->reliefs, 0, samples.x + (samples.width - 1) / 2,
                      samples.y + (samples.height - 1) / 2);
    return plan_is_finer(&terrain->plan, TREE_SKIN, part->to->leaf) ||
           plan_is_finer(&terrain->plan, TREE_GROUND, relief->leaf);
}

static void list_parts(Terrain *terrain, const Camera *asked, double now_s)
{
    Frame *frame = &terrain->frame;
    const Scene *scene = terrain->shown;
    frame->surface = scene->fading.buffers ? &scene->fading : &scene->still;
    frame->fade = terrain->leaving ? (float)((now_s - terrain->shown_s) / FADE_S) : 1;
    frame->exaggeration = mix((terrain->leaving ? terrain->leaving : scene)->shape.exaggeration,
                              scene->shape.exaggeration, frame->fade);
    const Camera drawn = camera_make(asked->pose, asked->lens, frame->exaggeration),
                 *camera = &drawn;
    frame->parts.count = frame->triangles = 0;
    const Frustum frustum = camera_frustum(camera, 0.01);
    const bool hiding = scene->hidden.count && scene_hides_for(scene, camera) &&
                        (!terrain->leaving || scene_hides_for(terrain->leaving, camera));
    double behind = 0, patches = 0;
    for (size_t i = 0; i < frame->surface->parts.count; i++) {
        const Part *part = &frame->surface->parts.items[i];
        if (!part_in_view(part, frame->surface->origin, &frustum) ||
            (hiding && part->to && map_has(&scene->hidden, node_key(part->to->leaf.area))))
            continue;
        LIST_PUSH(frame->parts, part);
        frame->triangles += part->index_count / 3;
        patches += part->to != NULL;
        behind += part->to && part_is_behind(terrain, part);
    }
    frame->behind = behind / fmax(patches, 1);
}

const Frame *terrain_update(Terrain *terrain, const Camera *camera, const Look *look,
                            const Gpu *gpu, double now_s)
{
    double start_s = clock_now_s();
    mailbox_collect(terrain->crew.finished);
    const bool planned = replan(terrain, camera, look, now_s);
    terrain->loaded = store_load(terrain->store, &terrain->plan) && !terrain->vista->stale;
    const size_t budget = budget_bytes(terrain),
                 on_screen = terrain->shown ? terrain->shown->bytes * 7 / 4 : 0;
    store_trim(terrain->store, budget - min_size(budget, on_screen));
    crew_charge(&terrain->crew, STAGE_PLAN, start_s);

    start_s = clock_now_s();
    terrain->frame.changed = advance_scenes(terrain, gpu, now_s);
    crew_charge(&terrain->crew, STAGE_UPLOAD, start_s);

    start_s = clock_now_s();
    begin_scene(terrain, now_s);
    if (terrain->shown)
        list_parts(terrain, camera, now_s);
    else
        terrain->frame.exaggeration = look->exaggeration;
    terrain->frame.planned = !terrain->vista->stale;
    terrain->frame.settled = planned && terrain->loaded && !store_knows_more(terrain->store) &&
                             terrain->up_to_date && !terrain->motion.moving;
    crew_charge(&terrain->crew, STAGE_PLAN, start_s);
    return &terrain->frame;
}

bool terrain_is_busy(const Terrain *terrain)
{
    return terrain->leaving || terrain->motion.moving ||
           (terrain->coming && scene_has_uploads(terrain->coming));
}

void terrain_wait(Terrain *terrain, double timeout_s)
{
    if (!terrain_is_busy(terrain))
        mailbox_wait(terrain->crew.finished, timeout_s);
}

static double height_in(const Scene *scene, GridPoint point)
{
    if (!scene)
        return NAN;
    const GridPoint near = grid_nearest(&scene->shape.manifest->grid, point);
    return near.x == point.x && near.y == point.y ? shape_height_m(&scene->shape, point) : NAN;
}

double terrain_height_m(const Terrain *terrain, GridPoint point)
{
    const double to_m = height_in(terrain->shown, point),
                 from_m = height_in(terrain->leaving, point);
    return isnan(from_m) ? to_m : mix(from_m, to_m, terrain->frame.fade);
}

double terrain_highest_m(const Terrain *terrain, GridPoint point)
{
    return fmax(height_in(terrain->shown, point), height_in(terrain->leaving, point));
}

double terrain_clearance_m(const Terrain *terrain, const Camera *camera)
{
    if (!terrain->shown)
        return 0;
    const Manifest *manifest = &terrain->pack->manifest;
    const GridPoint below =
        grid_nearest(&manifest->grid, grid_locate(&manifest->grid, camera->axes.up));
    const double ground_m = fmax(terrain_height_m(terrain, below), manifest->height_range_m[0]);
    return vec3_distance(
        camera->eye, grid_position(&manifest->grid, below, ground_m * terrain->frame.exaggeration));
}

const Plan *terrain_plan(const Terrain *terrain)
{
    return &terrain->plan;
}
Store *terrain_store(const Terrain *terrain)
{
    return terrain->store;
}
Crew *terrain_crew(Terrain *terrain)
{
    return &terrain->crew;
}
