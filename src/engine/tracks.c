#include "engine/tracks.h"

#include "overlay/replay_panel.h"
#include "overlay/replay_title.h"
#include "overlay/track_line.h"
#include "track/cleaning.h"
#include "track/track_file.h"

// A track's own waypoints come before any map's labels.
#define LANDMARK_PRECEDENCE 8.0
// Of the picture, kept clear round the routes; more at the top, where labels stand.
#define SIDE_SHARE 0.07
#define TOP_SHARE 0.1

static const Option table[] = {
    {"--track", OPTION_EACH, offsetof(TrackOptions, paths), "FILE",
     "GPX, FIT, TCX, IGC, KML, GeoJSON or CSV; may be repeated", 0, 0},
    {"--altitude", OPTION_CHOICE, offsetof(TrackOptions, altitude), "auto|ground|track",
     "lay tracks on the ground, or fly them at their altitudes (auto)", 0, 0},
    {"--units", OPTION_CHOICE, offsetof(TrackOptions, units), "metric|imperial",
     "of the distances and heights that are shown (metric)", 0, 0},
    {0},
};

OptionGroup track_options_group(TrackOptions *options)
{
    return (OptionGroup){"Tracks", table, options, NULL};
}

bool terrain_is_track(const char *name)
{
    const TrackKind kind = track_file_kind(name);
    return kind == TRACK_TABLE ? !track_file_is_grid(name) : kind != TRACK_NONE;
}

Tracks *tracks_read(const Words *paths, const Listener *listener, Error *error)
{
    Tracks *tracks = NEW_ZEROED(Tracks, 1);
    for (size_t i = 0; i < paths->count; i++) {
        LIST_PUSH(tracks->paths, text_format("%s", paths->items[i]));
        LIST_PUSH(tracks->logs, (Track){0});
        if (!track_read(paths->items[i], &tracks->logs.items[i], listener, error)) {
            tracks_free(tracks);
            return NULL;
        }
        track_clean(&tracks->logs.items[i]);
    }
    return tracks;
}

static LabelSet *gather_landmarks(const Tracks *tracks, const Grid *grid)
{
    Locator locator = locator_make(grid);
    LabelList labels = {0};
    for (size_t t = 0; t < tracks->logs.count; t++) {
        const Track *track = &tracks->logs.items[t];
        for (size_t i = 0; i < track->landmarks.count; i++)
            LIST_PUSH(labels,
                      (Label){locator_find(&locator, up_at(track->landmarks.items[i].place)),
                              track->landmarks.items[i].name, 0, NAN, TEXT_INK, POINT_PLAIN});
    }
    return label_set_create(labels, grid->body, LANDMARK_PRECEDENCE);
}

bool tracks_lay(Tracks *tracks, const Source *source, const TrackOptions *options, Error *error)
{
    size_t culprit;
    if (!replay_make(tracks->logs.items, tracks->logs.count, source,
                     (AltitudeMode)options->altitude, &tracks->replay, &culprit, error)) {
        if (culprit < tracks->paths.count)
            error_prefix(error, "%s", tracks->paths.items[culprit]);
        return false;
    }
    tracks->landmarks = gather_landmarks(tracks, &source->info->grid);
    tracks->show.replay = &tracks->replay;
    tracks->show.imperial = options->units == 1;
    tracks_show_time(tracks, NAN);
    return true;
}

void tracks_free(Tracks *tracks)
{
    if (!tracks)
        return;
    label_set_destroy(tracks->landmarks);
    replay_free(&tracks->replay);
    for (size_t i = 0; i < tracks->logs.count; i++)
        track_free(&tracks->logs.items[i]);
    free(tracks->logs.items);
    paths_free(&tracks->paths);
    free(tracks);
}

void tracks_attach(Tracks *tracks, Engine *engine, Labels *labels)
{
    engine_add_overlay(engine, tracks->line = track_line_create(&tracks->show));
    engine_add_overlay(engine, tracks->panel = replay_panel_create(&tracks->show));
    engine_add_overlay(engine, tracks->title = replay_title_create(&tracks->show));
    labels_add(labels, tracks->landmarks);
}

void tracks_detach(Tracks *tracks, Engine *engine, Labels *labels, RenderBackend *backend)
{
    overlay_stack_remove(engine_overlays(engine), tracks->line, backend);
    overlay_stack_remove(engine_overlays(engine), tracks->panel, backend);
    overlay_stack_remove(engine_overlays(engine), tracks->title, backend);
    labels_remove(labels, tracks->landmarks);
}

static Framing frame_round_text(const Tracks *tracks, Lens lens, double density,
                                double exaggeration)
{
    const double title = tracks->show.title ? replay_title_height(lens) / lens.height : 0,
                 panel = tracks->show.stats ? replay_panel_height(lens, density) / lens.height : 0;
    return (Framing){lens,
                     exaggeration,
                     {SIDE_SHARE, fmin(fmax(title + 0.05, TOP_SHARE), 0.3), 1 - SIDE_SHARE,
                      1 - fmin(panel + SIDE_SHARE, 0.4)}};
}

Pose tracks_overview(const Tracks *tracks, Lens lens, double density, double exaggeration)
{
    const Framing framing = frame_round_text(tracks, lens, density, exaggeration);
    return framing_overview(&tracks->replay, &framing);
}

Flight tracks_direct(Tracks *tracks, Lens lens, double density, double exaggeration,
                     double duration_s, bool overviews)
{
    const Framing framing = frame_round_text(tracks, lens, density, exaggeration);
    tracks->timeline = timeline_make(&tracks->replay, duration_s, overviews);
    return director_flight(&tracks->replay, &tracks->timeline, &framing);
}

void tracks_show_time(Tracks *tracks, double time_s)
{
    ReplayShow *show = &tracks->show;
    const Timeline *timeline = &tracks->timeline;
    const bool whole = isnan(time_s), closing = time_s > timeline->ascent_s[0];
    const double overview = whole ? 1 : timeline_overview(timeline, time_s);
    show->progress = whole ? 1 : timeline_progress(timeline, time_s);
    show->whole =
        closing ? smoothstep(0.3f, 1, (float)overview) : smoothstep(0.2f, 0.9f, (float)overview);
    show->markers = whole ? 0 : 1;
    show->heading = overview;
    show->totals = closing;
}
