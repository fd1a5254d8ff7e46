#include "engine/engine.h"

#include "locate/locate.h"
#include "overlay/window_outlines.h"
#include "scene/rim.h"

// A cliff beside the camera may be this much nearer than the ground below it.
#define NEAR_SHARE 0.02
#define NEAREST_M 0.01
// The air is no thicker over a sea floor than by the Dead Sea.
#define LOWEST_LAND_M (-430.0)

struct Engine {
    Source *source;
    StreamerOptions options;
    Streamer *streamer; // from the first step
    RenderBackend *backend;
    TextureId wall;
    OverlayStack *overlays;
    Pose pose, frozen_pose;
    bool frozen;
    double roll_deg;
    Lens lens;
    ViewSettings settings;
    const Frame *frame;
    Camera camera;
    DrawList list;
};

Engine *engine_adopt(Source *source, const StreamerOptions *options)
{
    Engine *engine = NEW(Engine, 1);
    *engine = (Engine){.source = source, .options = *options, .overlays = overlay_stack_create()};
    return engine;
}

Engine *engine_open(const TerrainRequest *request, const StreamerOptions *options, Error *error)
{
    Source *source = terrain_request_open(request, error);
    return source ? engine_adopt(source, options) : NULL;
}

void engine_close(Engine *engine)
{
    if (!engine)
        return;
    streamer_close(engine->streamer, engine->backend);
    overlay_stack_destroy(engine->overlays, engine->backend);
    if (engine->backend)
        engine->backend->methods->destroy_texture(engine->backend, engine->wall);
    source_close(engine->source);
    free(engine->list.meshes.items);
    free(engine->list.shapes.vertices.items);
    free(engine);
}

void engine_use_backend(Engine *engine, RenderBackend *backend)
{
    engine->backend = backend;
    engine->wall = backend->methods->create_texture(backend, &wall_texture);
}

void engine_add_overlay(Engine *engine, Overlay *overlay)
{
    overlay_stack_add(engine->overlays, overlay);
}

OverlayStack *engine_overlays(const Engine *engine)
{
    return engine->overlays;
}

void engine_aim(Engine *engine, Pose pose, Lens lens, const ViewSettings *settings)
{
    engine->pose = pose;
    engine->lens = lens;
    engine->settings = *settings;
}

void engine_roll(Engine *engine, double roll_deg)
{
    engine->roll_deg = roll_deg;
}

void engine_set_still(Engine *engine, bool is_still)
{
    engine->options.settled_only = is_still;
    if (engine->streamer)
        streamer_set_settled_only(engine->streamer, is_still);
}

void engine_freeze(Engine *engine, bool frozen)
{
    engine->frozen = frozen;
    engine->frozen_pose = engine->pose;
}

bool engine_is_frozen(const Engine *engine)
{
    return engine->frozen;
}

const Frame *engine_step(Engine *engine, double now_s)
{
    if (!engine->streamer)
        engine->streamer = streamer_open(engine->source, &engine->options);
    const Camera camera =
        camera_rolled(camera_make(engine->source->info->grid.body,
                                  engine->frozen ? engine->frozen_pose : engine->pose, engine->lens,
                                  engine->settings.exaggeration),
                      engine->roll_deg);
    engine->frame =
        streamer_update(engine->streamer, &camera, &engine->settings, engine->backend, now_s);
    engine->camera = camera_like(&camera, engine->pose, engine->frame->ground.exaggeration);
    return engine->frame;
}

const Frame *engine_settle(Engine *engine)
{
    while (!engine_step(engine, 0)->settled)
        streamer_wait(engine->streamer, 1);
    return engine->frame;
}

void engine_wait(Engine *engine, double timeout_s)
{
    mailbox_wait(streamer_workers(engine->streamer)->finished, timeout_s);
}

bool engine_is_busy(const Engine *engine)
{
    return streamer_is_busy(engine->streamer);
}

void engine_retry(Engine *engine)
{
    if (engine->streamer)
        streamer_retry(engine->streamer);
}

static Atmosphere find_atmosphere(const Engine *engine)
{
    const Ground *ground = &engine->frame->ground;
    const Grid *grid = &ground->info->grid;
    const double low_m = ground->info->height_range_m[0] * ground->exaggeration;
    const Vec3 centre = grid_position(grid, grid_centre(grid), low_m);
    const double far_m = vec3_distance(engine->camera.eye, centre) +
                         vec3_distance(centre, grid_position(grid, grid_first(grid), low_m));
    const Weather weather = {.sun_deg = {engine->settings.sun_deg[0], engine->settings.sun_deg[1]},
                             .lowest_m = fmax(low_m, LOWEST_LAND_M * ground->exaggeration),
                             .exaggeration = ground->exaggeration,
                             .far_side_m = ground->to && !grid_wraps(grid) ? far_m : INFINITY,
                             .clear = engine->settings.unlit};
    return atmosphere_make(&engine->camera, &weather);
}

DrawList *engine_compose(Engine *engine, const DrawStyle *style)
{
    const Frame *frame = engine->frame;
    DrawList *list = &engine->list;
    list->camera = engine->camera;
    list->near_m = engine_near_m(engine);
    list->style = *style;
    list->cores_to_spare = streamer_cores_wanted(engine->streamer);
    list->air = find_atmosphere(engine);
    list->meshes.count = list->shapes.vertices.count = 0;
    for (size_t i = 0; i < frame->parts.count; i++) {
        const MeshPart *part = frame->parts.items[i];
        LIST_PUSH(list->meshes,
                  (MeshDraw){frame->morph->batches.items[part->batch].uploaded, part->first_index,
                             part->index_count, part->from ? part->from->texture : engine->wall,
                             part->to ? part->to->texture : engine->wall, frame->morph->origin,
                             frame->ground.fade, .creased = false, .bounds = &part->bounds});
    }
    if (engine->settings.show_levels)
        window_outlines_draw(frame, list);
    overlay_stack_draw(engine->overlays, frame, &engine->settings, engine->backend, list);
    return list;
}

void engine_draw(Engine *engine, const DrawStyle *style)
{
    engine->backend->methods->draw(engine->backend, engine_compose(engine, style));
}

bool engine_draw_ranges(Engine *engine, int32_t width, int32_t height, float *ranges_m,
                        Error *error)
{
    DrawList *list = engine_compose(engine, &(DrawStyle){0});
    list->camera.lens.width = width;
    list->camera.lens.height = height;
    return engine->backend->methods->draw_ranges(engine->backend, list, ranges_m, error);
}

const Source *engine_source(const Engine *engine)
{
    return engine->source;
}

const TerrainInfo *engine_info(const Engine *engine)
{
    return engine->source->info;
}

float *engine_read(const Engine *engine, LayerId layer, int32_t level, Rect samples, bool masked,
                   const RegionOptions *options, Error *error)
{
    return (masked ? region_read_masked : region_read)(engine->source, layer, level, samples,
                                                       options, error);
}

const Frame *engine_frame(const Engine *engine)
{
    return engine->frame;
}

const Camera *engine_camera(const Engine *engine)
{
    return &engine->camera;
}

double engine_near_m(const Engine *engine)
{
    return fmax(NEAR_SHARE * ground_clearance_m(&engine->frame->ground, &engine->camera),
                NEAREST_M);
}

const Plan *engine_plan(const Engine *engine)
{
    return streamer_plan(engine->streamer);
}

bool engine_check_complete(const Engine *engine, Error *error)
{
    if (engine->backend && engine->backend->fault.status != STATUS_DONE) {
        *error = engine->backend->fault;
        return false;
    }
    Error first;
    const int32_t failures = block_cache_failures(streamer_cache(engine->streamer), &first);
    if (failures && first.is_named)
        error_set(error, STATUS_INCOMPLETE, "some ground is coarser than it should be: %s",
                  first.text);
    else if (failures)
        error_set(error, STATUS_INCOMPLETE,
                  "%s: %d %s missing, so some ground is coarser than it should be: %s",
                  engine->source->name, failures, failures == 1 ? "block is" : "blocks are",
                  first.text);
    else if (engine->source->shortfall.status != STATUS_DONE)
        *error = engine->source->shortfall;
    return failures == 0 && engine->source->shortfall.status == STATUS_DONE;
}

EngineCosts engine_costs(const Engine *engine)
{
    EngineCosts costs = {.traffic = engine->source->methods->traffic(engine->source)};
    for (int32_t stage = 0; engine->streamer && stage < STAGE_COUNT; stage++)
        costs.stage_ms[stage] = (double)streamer_workers(engine->streamer)->stage_us[stage] / 1e3;
    return costs;
}
