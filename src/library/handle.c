#include "library/handle.h"

#include "engine/overview.h"

// Far more than any struct will grow to. A larger size was never set.
enum { MOST_STRUCT_BYTES = 4096 };
#define MOST_ALTITUDE_M 1e8

typedef struct {
    tw_terrain *terrain;
    CallBody *body;
    void *context;
    bool ok;
    Error error;
} Call;

static void run_call(void *context)
{
    Call *call = context;
    call->ok = call->body(call->terrain, call->context, &call->error);
}

tw_status handle_report(bool ok, const Error *error, tw_error *out)
{
    const tw_status status = ok                                   ? TW_OK
                             : error->status == STATUS_USAGE      ? TW_MISUSE
                             : error->status == STATUS_INCOMPLETE ? TW_INCOMPLETE
                                                                  : TW_FAILED;
    if (out) {
        out->status = status;
        snprintf(out->message, sizeof out->message, "%s", ok ? "" : error->text);
    }
    return status;
}

tw_status handle_call(tw_terrain *terrain, CallBody *body, void *context, tw_error *out)
{
    Call call = {.terrain = terrain, .body = body, .context = context};
    if (!terrain) {
        call.ok = FAIL_USAGE(&call.error, "the terrain is NULL");
    } else if (terrain->is_broken || !memory_guard(run_call, &call)) {
        terrain->is_broken = true;
        call.ok = FAIL(&call.error, "out of memory");
    }
    return handle_report(call.ok, &call.error, out);
}

// 0, with the error set, if it has none.
static size_t size_of(const void *given, const char *type, Error *error)
{
    size_t size = 0;
    if (given)
        memcpy(&size, given, sizeof size);
    if (size >= sizeof size && size <= MOST_STRUCT_BYTES)
        return size;
    error_set(error, STATUS_USAGE,
              given ? "the %s has no struct_size; start it with TW_INIT" : "the %s is NULL", type);
    return 0;
}

bool handle_take_struct(const void *given, void *own, size_t size, const char *type, Error *error)
{
    const size_t given_size = size_of(given, type, error);
    memset(own, 0, size);
    if (given_size == 0)
        return false;
    memcpy(own, given, min_size(size, given_size));
    for (size_t i = size; i < given_size; i++)
        if (((const uint8_t *)given)[i])
            return FAIL_USAGE(
                error, "the %s sets a field that libterrawave " TERRAWAVE_VERSION " lacks", type);
    return true;
}

bool handle_give_struct(const void *own, size_t size, void *given, const char *type, Error *error)
{
    const size_t given_size = size_of(given, type, error), start = sizeof given_size;
    if (given_size == 0)
        return false;
    memset((uint8_t *)given + start, 0, given_size - start);
    memcpy((uint8_t *)given + start, (const uint8_t *)own + start,
           min_size(size, given_size) - start);
    return true;
}

bool handle_check_place(double lat, double lon, double altitude_m, Error *error)
{
    return (fabs(lat) <= 90 && fabs(lon) <= 360 && fabs(altitude_m) <= MOST_ALTITUDE_M) ||
           FAIL_USAGE(error, "latitude is from -90 to 90, longitude from -360 to 360, and altitude "
                             "within 1e8 metres");
}

bool handle_overview(tw_terrain *terrain, Error *error)
{
    const double exaggeration = terrain->settings.exaggeration;
    terrain->roll_deg = 0;
    if (!terrain->tracks)
        return overview_find(engine_source(terrain->engine), terrain->lens, exaggeration,
                             &terrain->pose, error);
    terrain->pose = tracks_overview(terrain->tracks, terrain->lens, 1, exaggeration);
    return true;
}
