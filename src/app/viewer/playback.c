#include "app/viewer/playback.h"

#include "overlay/replay_panel.h"

// The tracks, unless a flight from a file has the camera.
static Tracks *replayed(const Viewer *viewer)
{
    return viewer->has_flight ? NULL : viewer->session->setup.tracks;
}

// For the window as it is now, which may have changed its shape.
static void begin_replay(Viewer *viewer)
{
    Session *session = viewer->session;
    ViewSetup *setup = &session->setup;
    free(setup->flight.items);
    setup->flight = tracks_direct(setup->tracks, setup->lens, viewer->hud.scale,
                                  setup->settings.exaggeration, session->options.duration_s, true);
    viewer->flight_s = viewer->replaying ? viewer->flight_s : 0;
    viewer->replaying = true;
}

void playback_toggle(Viewer *viewer)
{
    const Flight *flight = &viewer->session->setup.flight;
    if (replayed(viewer) && !viewer->playing)
        begin_replay(viewer);
    if (flight->count == 0) {
        viewer_say(viewer, "there is nothing to play; drop a track or a flight on the window");
        return;
    }
    if (viewer->flight_s >= flight->items[flight->count - 1].time_s)
        viewer->flight_s = flight->items[0].time_s;
    viewer->playing = !viewer->playing;
    viewer_say(viewer, viewer->playing ? "playing" : "paused");
}

void playback_show(Viewer *viewer)
{
    Tracks *tracks = viewer->session->setup.tracks;
    if (!tracks)
        return;
    tracks->show.stats = replayed(viewer) && !viewer->hud.hidden;
    tracks_show_time(tracks, replayed(viewer) && viewer->replaying ? viewer->flight_s : NAN);
}

bool playback_grab(Viewer *viewer)
{
    const Tracks *tracks = replayed(viewer);
    if (!tracks ||
        !replay_panel_has_profile_at(tracks->panel, viewer->cursor[0], viewer->cursor[1]))
        return false;
    if (!viewer->playing)
        begin_replay(viewer);
    viewer->scrubbing = true;
    playback_scrub(viewer);
    return true;
}

void playback_scrub(Viewer *viewer)
{
    const Tracks *tracks = replayed(viewer);
    if (!viewer->scrubbing || !tracks || !viewer->replaying)
        return;
    viewer->flight_s = timeline_time_s(&tracks->timeline,
                                       replay_panel_progress_at(tracks->panel, viewer->cursor[0]));
    viewer->control =
        (CameraControl){.pose = flight_pose(&viewer->session->setup.flight, viewer->flight_s)};
    viewer->stale = true;
}

void playback_release(Viewer *viewer)
{
    viewer->scrubbing = false;
}
