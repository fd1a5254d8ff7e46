#include "app/window/opener.h"

#include <pthread.h>

#include "base/files.h"

struct Opener {
    pthread_t thread;
    bool threaded;
    TerrainRequest request;
    Paths dropped;
    char *present;
    PackerWatch watch;
    // The thread's, until it is done:
    const char *name;
    Pack *pack;
    Error error;
    atomic_bool done;
};

static Pack *open_together(Opener *opener, const char *first, size_t others_from, Error *error)
{
    TerrainRequest request = {
        .name = first, .pack = pack_options_default(), .watch = &opener->watch};
    if (others_from < opener->dropped.count || !terrain_is_pack(first))
        LIST_PUSH(request.pack_arguments, "--sort-layers");
    for (size_t i = others_from; i < opener->dropped.count; i++) {
        LIST_PUSH(request.pack.imagery, opener->dropped.items[i]);
        LIST_PUSH(request.pack_arguments, "--imagery");
        LIST_PUSH(request.pack_arguments, opener->dropped.items[i]);
    }
    Pack *pack = terrain_request_open(&request, error);
    terrain_request_free(&request);
    return pack;
}

static void *open_terrain(void *context)
{
    Opener *opener = context;
    opener->pack = opener->dropped.count ? open_together(opener, opener->name, 1, &opener->error)
                                         : terrain_request_open(&opener->request, &opener->error);
    if (!opener->pack && opener->present && strstr(opener->error.text, NEEDS_HEIGHTS))
        opener->pack = open_together(opener, opener->name = opener->present, 0, &opener->error);
    opener->done = true;
    return NULL;
}

static Opener *start(Opener *opener)
{
    opener->watch.percent = -1;
    opener->request.watch = &opener->watch;
    if (!(opener->threaded = pthread_create(&opener->thread, NULL, open_terrain, opener) == 0))
        open_terrain(opener);
    return opener;
}

Opener *opener_start(const TerrainRequest *request)
{
    Opener *opener = NEW_ZEROED(Opener, 1);
    opener->request = *request;
    opener->name = request->name;
    return start(opener);
}

Opener *opener_start_dropped(const char *const *paths, int32_t count, const char *present)
{
    Opener *opener = NEW_ZEROED(Opener, 1);
    opener->name = LIST_PUSH(opener->dropped, text_format("%s", paths[0]));
    for (int32_t i = 1; i < count; i++)
        LIST_PUSH(opener->dropped, text_format("%s", paths[i]));
    opener->present = present ? text_format("%s", present) : NULL;
    return start(opener);
}

bool opener_is_done(const Opener *opener)
{
    return opener->done;
}

int32_t opener_percent(const Opener *opener)
{
    return opener->watch.percent;
}

const char *opener_name(const Opener *opener)
{
    return opener->done            ? opener->name
           : opener->dropped.count ? opener->dropped.items[0]
                                   : opener->request.name;
}

Pack *opener_finish(Opener *opener, bool cancel, Error *error)
{
    opener->watch.cancelled = cancel;
    if (opener->threaded)
        pthread_join(opener->thread, NULL);
    Pack *pack = opener->pack;
    *error = opener->error;
    paths_free(&opener->dropped);
    free(opener->present);
    free(opener);
    return pack;
}
