// Stepping and drawing.
#include "base/clock.h"
#include "library/handle.h"
#include "render/projection.h"

// A server that is down is not pestered, and one that is back is soon noticed.
#define RETRY_S 10.0

static bool aim(tw_terrain *terrain, bool is_still, Error *error)
{
    const Lens lens = terrain->lens;
    if (lens.width != terrain->sized_lens.width || lens.height != terrain->sized_lens.height) {
        terrain->sized_lens = (Lens){0};
        if (!terrain->backend->methods->resize(terrain->backend, lens.width, lens.height, error))
            return false;
        terrain->sized_lens = lens;
    }
    if (clock_now_s() > terrain->retried_s + RETRY_S) {
        terrain->retried_s = clock_now_s();
        engine_retry(terrain->engine);
    }
    engine_set_still(terrain->engine, is_still);
    engine_aim(terrain->engine, terrain->pose, terrain->lens, &terrain->settings);
    engine_roll(terrain->engine, terrain->roll_deg);
    return true;
}

typedef struct {
    double elapsed_s;
    int32_t *settled;
} Step;

static bool step(tw_terrain *terrain, void *context, Error *error)
{
    const Step *own = context;
    if (!(own->elapsed_s >= 0 && isfinite(own->elapsed_s)))
        return FAIL_USAGE(error, "elapsed_s is a time of 0 or more");
    if (!aim(terrain, false, error))
        return false;
    terrain->clock_s += own->elapsed_s;
    overlay_stack_set_time(engine_overlays(terrain->engine), terrain->clock_s);
    const Frame *frame = engine_step(terrain->engine, terrain->clock_s);
    if (own->settled)
        *own->settled = frame->settled;
    return engine_check_complete(terrain->engine, error);
}

tw_status tw_step(tw_terrain *terrain, double elapsed_s, int32_t *settled, tw_error *error)
{
    return handle_call(terrain, step, &(Step){elapsed_s, settled}, error);
}

static bool settle(tw_terrain *terrain, void *context, Error *error)
{
    (void)context;
    if (!aim(terrain, true, error))
        return false;
    // The clock runs on, which ends any fade that a step began.
    while (!engine_step(terrain->engine, terrain->clock_s += FADE_S)->settled)
        if (!engine_is_busy(terrain->engine))
            engine_wait(terrain->engine, 1);
    overlay_stack_set_time(engine_overlays(terrain->engine), terrain->clock_s += LABEL_MEMORY_S);
    return engine_check_complete(terrain->engine, error);
}

tw_status tw_settle(tw_terrain *terrain, tw_error *error)
{
    return handle_call(terrain, settle, NULL, error);
}

static bool check_stepped(const tw_terrain *terrain, const void *out, Error *error)
{
    return (out || FAIL_USAGE(error, "there is nowhere to put the result")) &&
           (terrain->sized_lens.width || FAIL_USAGE(error, "call tw_step or tw_settle first"));
}

typedef struct {
    void *items;
    size_t count;
} Buffer;

static bool check_buffer(const tw_terrain *terrain, const Buffer *buffer, size_t per_pixel,
                         Error *error)
{
    if (!check_stepped(terrain, buffer->items, error))
        return false;
    const Lens lens = engine_camera(terrain->engine)->lens;
    const size_t needed = per_pixel * (size_t)lens.width * (size_t)lens.height;
    return buffer->count >= needed ||
           FAIL_USAGE(error, "the buffer has room for %zu values, and %dx%d pixels need %zu",
                      buffer->count, lens.width, lens.height, needed);
}

static bool check_backend(const tw_terrain *terrain, Error *error)
{
    *error = terrain->backend->fault;
    return error->status == STATUS_DONE;
}

static bool draw_colour(tw_terrain *terrain, void *context, Error *error)
{
    const Buffer *buffer = context;
    if (terrain->is_guest)
        return FAIL_USAGE(error, "a terrain with a gl_loader draws by tw_draw_gl");
    if (!check_buffer(terrain, buffer, 3, error))
        return false;
    engine_draw(terrain->engine, &(DrawStyle){0});
    terrain->backend->methods->read_picture(terrain->backend, buffer->items);
    return check_backend(terrain, error);
}

tw_status tw_draw_colour(tw_terrain *terrain, uint8_t *rgb, size_t size, tw_error *error)
{
    return handle_call(terrain, draw_colour, &(Buffer){rgb, size}, error);
}

static bool draw_range(tw_terrain *terrain, void *context, Error *error)
{
    const Buffer *buffer = context;
    const Lens *lens = &engine_camera(terrain->engine)->lens;
    return check_buffer(terrain, buffer, 1, error) &&
           engine_draw_ranges(terrain->engine, lens->width, lens->height, buffer->items, error);
}

tw_status tw_draw_range(tw_terrain *terrain, float *ranges_m, size_t count, tw_error *error)
{
    return handle_call(terrain, draw_range, &(Buffer){ranges_m, count}, error);
}

static bool draw_gl(tw_terrain *terrain, void *context, Error *error)
{
    (void)context;
    if (!terrain->is_guest)
        return FAIL_USAGE(error, "tw_draw_gl needs a terrain that was opened with a gl_loader");
    if (!check_stepped(terrain, terrain, error))
        return false;
    engine_draw(terrain->engine, &(DrawStyle){0});
    return check_backend(terrain, error);
}

tw_status tw_draw_gl(tw_terrain *terrain, tw_error *error)
{
    return handle_call(terrain, draw_gl, NULL, error);
}

static bool get_projection(tw_terrain *terrain, void *context, Error *error)
{
    if (!check_stepped(terrain, context, error))
        return false;
    projection_matrix(engine_camera(terrain->engine), engine_near_m(terrain->engine), context);
    return true;
}

tw_status tw_get_projection(tw_terrain *terrain, float matrix[16], tw_error *error)
{
    return handle_call(terrain, get_projection, matrix, error);
}

typedef struct {
    LatLon place;
    double altitude_m, *xyz;
} Placing;

static bool to_view(tw_terrain *terrain, void *context, Error *error)
{
    const Placing *own = context;
    if (!check_stepped(terrain, own->xyz, error) ||
        !handle_check_place(own->place.lat_deg, own->place.lon_deg, own->altitude_m, error))
        return false;
    const Camera *camera = engine_camera(terrain->engine);
    const double height_m = own->altitude_m * engine_frame(terrain->engine)->ground.exaggeration;
    const Vec3 offset =
        vec3_sub(body_position(camera->body, up_at(own->place), height_m), camera->eye);
    own->xyz[0] = vec3_dot(offset, camera->right);
    own->xyz[1] = vec3_dot(offset, camera->up);
    own->xyz[2] = -vec3_dot(offset, camera->forward);
    return true;
}

tw_status tw_to_view(tw_terrain *terrain, double lat, double lon, double altitude_m, double xyz[3],
                     tw_error *error)
{
    return handle_call(terrain, to_view, &(Placing){{lat, lon}, altitude_m, xyz}, error);
}
