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

static Engine *open_together(Opener *opener, const char *first, size_t others_from, Error *error)
{
    TerrainRequest request = terrain_request_default(first, &console);
    request.watch = &opener->watch;
    if (!terrain_is_pack(first) && !is_tile_source(first))
        LIST_PUSH(request.pack_arguments, "--sort-layers");
    for (size_t i = others_from; i < opener->dropped.count; i++) {
        LIST_PUSH(request.pack.imagery, opener->dropped.items[i]);
        LIST_PUSH(request.pack_arguments, "--imagery");
        LIST_PUSH(request.pack_arguments, opener->dropped.items[i]);
    }
    Engine *engine = engine_open(&request, &opener->options, error);
    terrain_request_free(&request);
    return engine;
}

static void open_terrain(void *context)
{
    Opener *opener = context;
    opener->engine = opener->dropped.count
                         ? open_together(opener, opener->name, 1, &opener->error)
                         : engine_open(&opener->request, &opener->options, &opener->error);
    if (!opener->engine && opener->present && opener->error.status == STATUS_NEEDS_HEIGHTS)
        opener->engine = open_together(opener, opener->name = opener->present, 0, &opener->error);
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

Opener *opener_start_dropped(const char *const *paths, int32_t count, const char *present,
                             const StreamerOptions *options)
{
    Opener *opener = NEW_ZEROED(Opener, 1);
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
