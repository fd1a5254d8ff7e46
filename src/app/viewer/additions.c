#include "app/viewer/additions.h"

#include "app/viewer/playback.h"
#include "base/background_task.h"
#include "track/track_file.h"

struct Additions {
    BackgroundTask task;
    Paths paths;
    const Source *source;
    TrackOptions options;
    size_t maps_before;
    ImportWatch watch;
    // The task's, until it is done:
    Tracks *tracks;
    Maps maps;
    bool ok;
    Error error;
};

static void read_all(void *context)
{
    Additions *additions = context;
    Error *error = &additions->error;
    Words tracks = {0};
    OverlayRequests maps = {0};
    for (size_t i = 0; i < additions->paths.count; i++) {
        const char *path = additions->paths.items[i];
        if (track_file_is_journey(path))
            LIST_PUSH(tracks, path);
        else
            LIST_PUSH(maps, (OverlayRequest){.path = path, .any_height = true});
    }
    additions->ok =
        (!tracks.count ||
         ((additions->tracks = tracks_read(&tracks, &console, error)) &&
          tracks_lay(additions->tracks, additions->source, &additions->options, error))) &&
        maps_read(&maps, &additions->watch, &additions->maps, error) &&
        maps_lay(&additions->maps, &additions->source->info->grid, additions->maps_before, error);
    free(tracks.items);
    free(maps.items);
}

bool additions_start(Viewer *viewer, const char *const *paths, int32_t count)
{
    Paths chosen = {0};
    for (int32_t i = 0; i < count; i++) {
        if (terrain_is_track(paths[i]) || overlay_file_is_likely(paths[i])) {
            LIST_PUSH(chosen, text_format("%s", paths[i]));
        } else if (!overlay_file_is_sidecar(paths[i])) {
            paths_free(&chosen);
            break;
        }
    }
    if (chosen.count == 0)
        return false;
    additions_cancel(viewer);
    Additions *additions = viewer->additions = NEW_ZEROED(Additions, 1);
    additions->paths = chosen;
    additions->source = engine_source(viewer->session->engine);
    additions->options = viewer->session->options.tracks;
    additions->maps_before = viewer->session->setup.maps.count;
    background_task_start(&additions->task, read_all, additions, glfwPostEmptyEvent);
    return true;
}

static void show_maps(Viewer *viewer, Maps *maps)
{
    Session *session = viewer->session;
    maps_attach(maps, session->engine, session->labels);
    for (size_t i = 0; i < maps->count; i++) {
        const char *slash = strrchr(maps->items[i]->path, '/');
        LIST_PUSH(session->setup.maps, maps->items[i]);
        viewer_say(viewer, "added %s", slash ? slash + 1 : maps->items[i]->path);
    }
    maps->count = 0;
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
    if (!additions || !additions->task.done)
        return;
    if (!additions->ok) {
        viewer_complain(viewer, &additions->error);
    } else {
        show_maps(viewer, &additions->maps);
        if (additions->tracks)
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
    additions->watch.cancelled = true;
    background_task_join(&additions->task);
    tracks_free(additions->tracks);
    maps_free(&additions->maps);
    paths_free(&additions->paths);
    free(additions);
    viewer->additions = NULL;
}
