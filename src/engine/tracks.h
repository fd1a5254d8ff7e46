// The tracks that a drawing command shows: their options, their replay and its overlays.
#pragma once

#include "base/options.h"
#include "engine/engine.h"
#include "overlay/labels.h"
#include "overlay/replay_show.h"
#include "replay/director.h"

typedef struct {
    Words paths;
    int32_t altitude; // an AltitudeMode
    int32_t units;    // 1 for imperial
} TrackOptions;

typedef struct {
    LIST(Track) logs; // clean
    Paths paths;
    // Once they are laid on a terrain:
    Replay replay;
    ReplayShow show;
    LabelSet *landmarks;
    Timeline timeline; // of no length until they are directed
    // While they are attached:
    Overlay *line, *panel, *title;
} Tracks;

OptionGroup track_options_group(TrackOptions *options);
// Whether a TERRAIN is a track, and not heights or anything else that is written alike.
bool terrain_is_track(const char *name);

// NULL on failure.
Tracks *tracks_read(const Words *paths, const Listener *listener, Error *error);
// It waits for the source, which must outlive them. They show whole, with no text.
bool tracks_lay(Tracks *tracks, const Source *source, const TrackOptions *options, Error *error);
// After their overlays are gone. NULL is allowed.
void tracks_free(Tracks *tracks);

void tracks_attach(Tracks *tracks, Engine *engine, Labels *labels);
void tracks_detach(Tracks *tracks, Engine *engine, Labels *labels, RenderBackend *backend);

// These leave room for the text that their show has.
Pose tracks_overview(const Tracks *tracks, Lens lens, double density, double exaggeration);
// As timeline_make.
Flight tracks_direct(Tracks *tracks, Lens lens, double density, double exaggeration,
                     double duration_s, bool overviews);
// Sets the show to a moment of the timeline, or with NaN, to the whole routes.
void tracks_show_time(Tracks *tracks, double time_s);
