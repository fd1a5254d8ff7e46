#include "app/viewer/opener.h"

#include "base/background_task.h"
#include "base/console.h"
#include "base/files.h"
#include "locate/locate.h"
#include "locate/tile_location.h"

struct Opener {
    BackgroundTask task;
    TerrainRequest request;
    StreamerOptions options;
    Paths dropped;
    char *present;
    ImportWatch watch;
    // The task's, until it is done:
    const char *name;
    Engine *engine;
    Error error;
};

// --offline holds for the whole run. The other options were meant for the terrain that was typed.
static TerrainRequest plain_request(const Opener *opener, const char *name)
{
    TerrainRequest request = terrain_request_default(name, &console);
    request.web.offline = opener->request.web.offline;
    request.watch = opener->request.watch;
    return request;
}

static void open_with_photos(Opener *opener, const TerrainRequest *terrain, size_t first_photo)
{
    TerrainRequest request = terrain_request_with_photos(
        terrain, opener->dropped.items + first_photo, opener->dropped.count - first_photo);
    opener->engine = engine_open(&request, &opener->options, &opener->error);
    terrain_request_free(&request);
}

static void open_dropped(Opener *opener)
{
    TerrainRequest request = plain_request(opener, opener->name);
    if (!terrain_is_pack(opener->name) && !is_tile_source(opener->name))
        LIST_PUSH(request.pack_arguments, "--sort-layers");
    open_with_photos(opener, &request, 1);
    terrain_request_free(&request);
    if (opener->engine || !opener->present || opener->error.status != STATUS_NEEDS_HEIGHTS)
        return;
    opener->name = opener->present;
    request = strcmp(opener->present, opener->request.name) == 0
                  ? opener->request
                  : plain_request(opener, opener->present);
    open_with_photos(opener, &request, 0);
}

static void open_terrain(void *context)
{
    Opener *opener = context;
    if (opener->dropped.count)
        open_dropped(opener);
    else
        opener->engine = engine_open(&opener->request, &opener->options, &opener->error);
}

static Opener *start(Opener *opener, const StreamerOptions *options)
{
    opener->options = *options;
    opener->watch.percent = -1;
    opener->request.watch = &opener->watch;
    background_task_start(&opener->task, open_terrain, opener, NULL);
    return opener;
}

Opener *opener_start(const TerrainRequest *request, const StreamerOptions *options)
{
    Opener *opener = NEW_ZEROED(Opener, 1);
    opener->request = *request;
    opener->name = request->name;
    return start(opener, options);
}

Opener *opener_start_dropped(const char *const *paths, int32_t count, const TerrainRequest *typed,
                             const char *present, const StreamerOptions *options)
{
    Opener *opener = NEW_ZEROED(Opener, 1);
    opener->request = *typed;
    opener->name = LIST_PUSH(opener->dropped, text_format("%s", paths[0]));
    for (int32_t i = 1; i < count; i++)
        LIST_PUSH(opener->dropped, text_format("%s", paths[i]));
    opener->present = present ? text_format("%s", present) : NULL;
    return start(opener, options);
}

bool opener_is_done(const Opener *opener)
{
    return opener->task.done;
}

int32_t opener_percent(const Opener *opener)
{
    return opener->watch.percent;
}

const char *opener_name(const Opener *opener)
{
    return opener->task.done       ? opener->name
           : opener->dropped.count ? opener->dropped.items[0]
                                   : opener->request.name;
}

Engine *opener_finish(Opener *opener, bool cancel, Error *error)
{
    opener->watch.cancelled = cancel;
    background_task_join(&opener->task);
    Engine *engine = opener->engine;
    *error = opener->error;
    paths_free(&opener->dropped);
    free(opener->present);
    free(opener);
    return engine;
}
