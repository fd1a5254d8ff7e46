#include "app/viewer/additions.h"

#include <pthread.h>

#include "app/viewer/playback.h"
#include "track/track_file.h"

struct Additions {
    pthread_t thread;
    bool threaded;
    Paths paths;
    const Source *source;
    TrackOptions options;
    // The thread's, until it is done:
    Tracks *tracks;
    bool ok;
    Error error;
    atomic_bool done;
};

static void *read_all(void *context)
{
    Additions *additions = context;
    Words tracks = {0};
    for (size_t i = 0; i < additions->paths.count; i++)
        LIST_PUSH(tracks, additions->paths.items[i]);
    additions->ok =
        (additions->tracks = tracks_read(&tracks, &additions->error)) &&
        tracks_lay(additions->tracks, additions->source, &additions->options, &additions->error);
    free(tracks.items);
    additions->done = true;
    glfwPostEmptyEvent();
    return NULL;
}

bool additions_start(Viewer *viewer, const char *const *paths, int32_t count)
{
    for (int32_t i = 0; i < count; i++)
        if (!terrain_is_track(paths[i]))
            return false;
    additions_cancel(viewer);
    Additions *additions = viewer->additions = NEW_ZEROED(Additions, 1);
    additions->source = engine_source(viewer->session->engine);
    additions->options = viewer->session->options.tracks;
    for (int32_t i = 0; i < count; i++)
        LIST_PUSH(additions->paths, text_format("%s", paths[i]));
    if (!(additions->threaded = pthread_create(&additions->thread, NULL, read_all, additions) == 0))
        read_all(additions);
    return true;
}

static void show_tracks(Viewer *viewer, Tracks *tracks)
{
    Session *session = viewer->session;
    ViewSetup *setup = &session->setup;
    if (setup->tracks)
        tracks_detach(setup->tracks, session->engine, session->labels, session->backend);
    tracks_free(setup->tracks);
    tracks_attach(setup->tracks = tracks, session->engine, session->labels);
    tracks->show.stats = true;
    viewer->playing = viewer->replaying = viewer->has_flight = false;
    viewer->home =
        tracks_overview(tracks, setup->lens, viewer->hud.scale, setup->settings.exaggeration);
    const Flyover flyover = viewer_flyover(viewer);
    control_glide(&viewer->control, &flyover, viewer->home);
    viewer_say(viewer, REPLAY_HINT);
}

void additions_collect(Viewer *viewer)
{
    Additions *additions = viewer->additions;
    if (!additions || !additions->done)
        return;
    if (!additions->ok) {
        viewer_complain(viewer, &additions->error);
    } else {
        show_tracks(viewer, additions->tracks);
        additions->tracks = NULL;
    }
    additions_cancel(viewer);
}

void additions_cancel(Viewer *viewer)
{
    Additions *additions = viewer->additions;
    if (!additions)
        return;
    if (additions->threaded)
        pthread_join(additions->thread, NULL);
    tracks_free(additions->tracks);
    paths_free(&additions->paths);
    free(additions);
    viewer->additions = NULL;
}
