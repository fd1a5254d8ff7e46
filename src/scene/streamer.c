#include "scene/streamer.h"

#include "lod/motion.h"
#include "stream/viewshed_cache.h"

// A sixteenth of a frame at 60 Hz.
#define UPLOAD_BUDGET_S 0.001
// In flight, planning more often than this would only repeat itself.
#define PLAN_INTERVAL_S 0.1
// While a still view loads, scenes come no faster than this: each fade takes time from decoding.
#define GATHER_S 0.6
// A scene made in flight is for this much of the way ahead. Each new one repaints patches and costs
// a fade, so it is kept until the camera is about to leave that stretch, or it falls behind the
// plan.
#define LEAD_S 0.9
#define NOTICE_S 0.2
#define MOST_BEHIND 0.06

// Enough for the finest levels of a rough view of that size, with the scene that it fades from.
enum { DEFAULT_MEMORY_BYTES = 88 << 20, DEFAULT_PIXELS = 1280 * 720 };
// In flight the mesh has one cell for this many bytes of the budget, which is about as many as two
// cores can make again within LEAD_S.
enum { BUDGET_PER_CELL = 2200 };

struct Streamer {
    const Source *source;
    StreamerOptions options;
    Workers workers;
    BlockCache *cache;
    Fetcher *fetcher;
    ViewshedCache *viewsheds;
    Motion motion;
    double anisotropy; // of the back end

    View view; // that the plan was made for
    uint64_t view_hash;
    TerrainIndex index;
    PageWishes page_wishes;
    uint64_t index_version; // that the plan was made from
    const OcclusionView *occlusion;
    Plan plan;
    double planned_s;
    bool just_planned; // in the last update
    bool loaded;       // all of the plan that can be had

    Scene *leaving, *shown, *coming;
    uint64_t newest_hash; // of the newest scene's nodes and view
    double shown_s, begun_s;
    bool up_to_date; // the scene shown is the plan's, and has faded in
    Frame frame;
};

// Their readers decode them too.
static bool has_pictures(const TerrainInfo *info)
{
    return info->layers[LAYER_HEIGHT].kind == PYRAMID_PICTURES ||
           info->layers[LAYER_IMAGERY].kind == PYRAMID_PICTURES;
}

Streamer *streamer_open(const Source *source, const StreamerOptions *options)
{
    Streamer *streamer = NEW_ZEROED(Streamer, 1);
    Workers *workers = &streamer->workers;
    streamer->source = source;
    streamer->options = *options;
    workers->kernels = kernels_select(!options->plain_c);
    workers->finished = mailbox_create(options->wake);
    workers->readers =
        pool_create(source->useful_readers, has_pictures(source->info) && !options->settled_only,
                    workers->finished);
    workers->computers = pool_create(options->threads ? options->threads : processor_count(),
                                     !options->settled_only, workers->finished);
    streamer->cache = block_cache_create();
    streamer->fetcher = fetcher_create(source, streamer->cache, workers);
    streamer->index = (TerrainIndex){source->info, block_cache_pages(streamer->cache),
                                     &streamer->page_wishes, fetcher_pictures(streamer->fetcher)};
    streamer->frame.ground = (Ground){.info = source->info, .exaggeration = 1};
    streamer->viewsheds = viewshed_cache_create(source->info, workers);
    return streamer;
}

void streamer_close(Streamer *streamer, RenderBackend *backend)
{
    if (!streamer)
        return;
    streamer->source->methods->abandon(streamer->source, true);
    pool_destroy(streamer->workers.readers);
    streamer->source->methods->abandon(streamer->source, false);
    pool_destroy(streamer->workers.computers);
    mailbox_collect(streamer->workers.finished);
    mailbox_destroy(streamer->workers.finished);
    scene_destroy(streamer->coming, backend);
    scene_destroy(streamer->shown, backend);
    scene_destroy(streamer->leaving, backend);
    viewshed_cache_destroy(streamer->viewsheds);
    fetcher_destroy(streamer->fetcher);
    block_cache_destroy(streamer->cache);
    page_wishes_free(&streamer->page_wishes);
    plan_free(&streamer->plan);
    free(streamer->frame.parts.items);
    free(streamer);
}

void streamer_set_settled_only(Streamer *streamer, bool settled_only)
{
    streamer->options.settled_only = settled_only;
    if (settled_only)
        streamer->motion = (Motion){0};
}

static size_t budget_bytes(const Streamer *streamer)
{
    if (streamer->options.memory_bytes)
        return streamer->options.memory_bytes;
    const Lens lens = streamer->view.now.lens;
    const double pixels =
        (double)lens.width * lens.height / pow(fmin(streamer->view.settings.tolerance, 1), 2);
    return (size_t)(DEFAULT_MEMORY_BYTES * clamp(pixels / DEFAULT_PIXELS, 1, 20));
}

static uint64_t hash_style(const ViewSettings *settings, Lens lens)
{
    return hash_add_bytes(settings_hash(settings), &lens, sizeof lens);
}

static uint64_t hash_view(const Camera *camera, const ViewSettings *settings, bool moving)
{
    return hash_add_bytes(
        hash_add(hash_add_real(hash_style(settings, camera->lens), camera->roll_deg), moving),
        &camera->pose, sizeof camera->pose);
}

static bool index_has_changed(const Streamer *streamer)
{
    return fetcher_index_version(streamer->fetcher) != streamer->index_version;
}

// Returns whether the plan is for this very view.
static bool replan(Streamer *streamer, const Camera *camera, const ViewSettings *settings,
                   double now_s)
{
    if (!streamer->options.settled_only)
        motion_track(&streamer->motion, &camera->pose, now_s);
    const bool moving = streamer->motion.moving;
    const uint64_t hash = hash_add_real(hash_view(camera, settings, moving), streamer->anisotropy);
    if (hash == streamer->view_hash && !index_has_changed(streamer) &&
        !viewshed_cache_knows_more(streamer->viewsheds))
        return true;
    if (moving && streamer->view.moving && now_s < streamer->planned_s + PLAN_INTERVAL_S)
        return false;
    const Pose ahead = moving ? motion_predict(&streamer->motion, streamer->source->info->grid.body,
                                               LEAD_S, streamer->plan.layout.line.distance_m)
                              : camera->pose;
    streamer->view = (View){*settings, *camera, camera_like(camera, ahead, settings->exaggeration),
                            streamer->anisotropy, moving};
    streamer->view_hash = hash;
    streamer->planned_s = now_s;
    streamer->just_planned = true;
    streamer->index_version = fetcher_index_version(streamer->fetcher);
    block_cache_begin_round(streamer->cache);
    page_wishes_free(&streamer->page_wishes);
    streamer->occlusion =
        viewshed_cache_update(streamer->viewsheds, &streamer->index, &streamer->view);
    const Plan plan = plan_make(&streamer->index, &streamer->view, streamer->occlusion,
                                &streamer->plan, budget_bytes(streamer));
    plan_free(&streamer->plan);
    streamer->plan = plan;
    return true;
}

// Whether the ridges that a scene of these nodes draws are within the error bound.
static bool is_as_planned(const Streamer *streamer, const Map *ground_nodes)
{
    const Plan *plan = &streamer->plan;
    for (const Wish *wish = plan->wishes.items; wish < plan->wishes.items + plan->wishes.count;
         wish++)
        if (wish->tree == TREE_HEIGHT && wish->due && !map_has(ground_nodes, node_key(wish->node)))
            return false;
    return plan->layout.shrinks == 0 && !streamer->occlusion->stale &&
           !streamer->view.settings.force_levels && !focus_is_set(&plan->layout.magnifier);
}

// How much longer the way from a to b is by going through `via`.
static double detour(Vec3 a, Vec3 via, Vec3 b)
{
    return vec3_distance(a, via) + vec3_distance(via, b) - vec3_distance(a, b);
}

static bool scene_still_serves(const Streamer *streamer, double now_s)
{
    const View *view = &streamer->view,
               *made = streamer->shown ? &streamer->shown->inputs.view : NULL;
    if (!made || !made->moving || !view->moving || now_s > streamer->begun_s + LEAD_S ||
        streamer->frame.behind > MOST_BEHIND ||
        fabs(view->now.roll_deg - made->now.roll_deg) > view_margin_deg(made) ||
        hash_style(&view->settings, view->now.lens) != hash_style(&made->settings, made->now.lens))
        return false;
    const double reach_m = streamer->plan.layout.line.distance_m;
    const Camera soon = camera_make(
        streamer->source->info->grid.body,
        motion_predict(&streamer->motion, streamer->source->info->grid.body, NOTICE_S, reach_m),
        view->now.lens, view->settings.exaggeration);
    return detour(made->now.forward, soon.forward, made->ahead.forward) <
               radians(view_margin_deg(made)) &&
           detour(made->now.eye, soon.eye, made->ahead.eye) < 0.05 * reach_m;
}

// In flight the mesh is held to the budget too: a rough horizon can ask for more triangles than
// fit, or than workers can make in time. The last scene tells by how much to widen the bound.
static double choose_mesh_slack(const Streamer *streamer)
{
    if (!streamer->view.moving || !streamer->shown)
        return 1;
    const double most = fmax((double)budget_bytes(streamer) / BUDGET_PER_CELL, 4000);
    return fmax(streamer->shown->inputs.mesh_slack *
                    pow((double)streamer->shown->mesh.tree.cells.count / most, 0.6),
                1);
}

static void begin_scene(Streamer *streamer, double now_s)
{
    const bool gathering =
        !streamer->loaded &&
        (streamer->options.settled_only ||
         (streamer->shown && !streamer->view.moving && now_s < streamer->shown_s + GATHER_S));
    streamer->up_to_date = false;
    // It waits for the fade to end, so that there are never three scenes in memory.
    if (streamer->coming || streamer->leaving || gathering || scene_still_serves(streamer, now_s))
        return;
    SceneInputs inputs = {.source = streamer->source,
                          .kernels = streamer->workers.kernels,
                          .view = streamer->view,
                          .windows = streamer->plan.layout.windows[TREE_TEXTURE],
                          .index = streamer->index,
                          .mesh_slack = choose_mesh_slack(streamer)};
    inputs.view.settings.focus = streamer->plan.layout.magnifier;
    uint64_t hash = scene_choose_nodes(streamer->fetcher, &streamer->plan, streamer->source->info,
                                       inputs.nodes) +
                    streamer->view_hash;
    for (int32_t i = 0; i < inputs.windows.count; i++)
        hash = hash_add_bytes(hash, &inputs.windows.nested[i].centre, sizeof(Area));
    hash = hash_add(hash, streamer->loaded); // what is hidden is then known for good
    if (inputs.view.settings.show_classes)   // naming a patch may be what asks for their page
        hash = hash_add(hash, streamer->index_version);
    if ((streamer->up_to_date = streamer->shown && hash == streamer->newest_hash)) {
        map_free(&inputs.nodes[TREE_HEIGHT]);
        map_free(&inputs.nodes[TREE_TEXTURE]);
        return;
    }
    streamer->coming = scene_begin(&inputs, &streamer->plan, &streamer->workers, streamer->cache,
                                   streamer->shown, !streamer->options.settled_only);

    if (inputs.mesh_slack == 1 && is_as_planned(streamer, &inputs.nodes[TREE_HEIGHT]))
        scene_note_hidden(streamer->coming, streamer->occlusion);
    streamer->newest_hash = hash;
    streamer->begun_s = now_s;
}

// Returns whether what is on screen changes.
static bool advance_scenes(Streamer *streamer, RenderBackend *backend, double now_s)
{
    const bool was_fading = streamer->leaving != NULL;
    if (was_fading && now_s >= streamer->shown_s + FADE_S) {
        scene_drop_fade(streamer->shown, backend);
        scene_destroy(streamer->leaving, backend);
        streamer->leaving = NULL;
    }
    const double budget_s =
        streamer->shown && !streamer->options.settled_only ? UPLOAD_BUDGET_S : INFINITY;
    if (!streamer->coming || !scene_advance(streamer->coming, backend, clock_now_s() + budget_s))
        return was_fading;
    if (streamer->coming->fades_from)
        scene_retire(streamer->leaving = streamer->shown, backend);
    else
        scene_destroy(streamer->shown, backend);
    streamer->shown = streamer->coming;
    streamer->coming = NULL;
    streamer->shown_s = now_s;
    return true;
}

const Frame *streamer_update(Streamer *streamer, const Camera *camera, const ViewSettings *settings,
                             RenderBackend *backend, double now_s)
{
    double start_s = clock_now_s();
    mailbox_collect(streamer->workers.finished);
    if (backend)
        streamer->anisotropy = backend->anisotropy;
    streamer->just_planned = false;
    const bool planned = replan(streamer, camera, settings, now_s);
    streamer->loaded = fetcher_load(streamer->fetcher, &streamer->page_wishes, &streamer->plan) &&
                       !streamer->occlusion->stale;
    const size_t budget = budget_bytes(streamer),
                 on_screen = streamer->shown ? streamer->shown->bytes * 11 / 8
                                             : 0; // with what it fades from
    block_cache_trim(streamer->cache, budget - min_size(budget, on_screen));
    workers_charge(&streamer->workers, STAGE_PLAN, start_s);

    start_s = clock_now_s();
    streamer->frame.changed = advance_scenes(streamer, backend, now_s);
    workers_charge(&streamer->workers, STAGE_UPLOAD, start_s);

    start_s = clock_now_s();
    begin_scene(streamer, now_s);
    if (streamer->shown)
        frame_show(&streamer->frame, streamer->leaving, streamer->shown,
                   streamer->leaving ? (float)((now_s - streamer->shown_s) / FADE_S) : 1,
                   &streamer->plan, camera);
    else
        streamer->frame.ground.exaggeration = settings->exaggeration;
    streamer->frame.planned = !streamer->occlusion->stale;
    streamer->frame.settled = planned && streamer->loaded && !index_has_changed(streamer) &&
                              streamer->up_to_date && !streamer->motion.moving;
    workers_charge(&streamer->workers, STAGE_PLAN, start_s);
    return &streamer->frame;
}

int32_t streamer_cores_wanted(const Streamer *streamer)
{
    // A film waits for its ground anyway, and a frame that has made a plan is late already.
    return streamer->options.settled_only || streamer->just_planned
               ? 0
               : pool_busy(streamer->workers.computers);
}

bool streamer_is_busy(const Streamer *streamer)
{
    return streamer->leaving || streamer->motion.moving ||
           (streamer->coming && scene_has_uploads(streamer->coming));
}

void streamer_wait(Streamer *streamer, double timeout_s)
{
    if (!streamer_is_busy(streamer))
        mailbox_wait(streamer->workers.finished, timeout_s);
}

const Plan *streamer_plan(const Streamer *streamer)
{
    return &streamer->plan;
}
Workers *streamer_workers(Streamer *streamer)
{
    return &streamer->workers;
}

const BlockCache *streamer_cache(const Streamer *streamer)
{
    return streamer->cache;
}

void streamer_retry(Streamer *streamer)
{
    fetcher_retry(streamer->fetcher);
}
