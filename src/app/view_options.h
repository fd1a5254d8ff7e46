// The options of every command that draws, and what they come to for a given terrain.
#pragma once

#include "app/daylight.h"
#include "app/maps.h"
#include "app/place_options.h"
#include "engine/renderer.h"
#include "engine/tracks.h"

#define FOCUS_OPTION(offset)                                                                       \
    {                                                                                              \
        "--focus", OPTION_REAL, offset, "COL,ROW,SIGMA_X,SIGMA_Y,DEGREES",                         \
            "a Gaussian magnifier, in height samples", -1e9, 1e9                                   \
    }

typedef struct {
    int32_t method, profile;
    double taper[2];
} StitchingOptions;

// What a command makes of tracks, beyond drawing them.
typedef enum {
    REPLAY_NONE,   // --follow flies along them
    REPLAY_WINDOW, // --follow plays their film
    REPLAY_FILM,   // they are its operands, and play unless it has another camera
} ReplayUse;

// NaN or NOT_CHOSEN marks what was not given.
typedef struct {
    TerrainRequest terrain;
    StitchingOptions stitching;
    RendererOptions renderer;
    PlaceOptions place;
    TrackOptions tracks;
    ReplayUse replays;
    MapOptions maps;
    double camera[5], camera_xy[5], time_s, fov_deg, sun_deg[2], memory_mb, tolerance, exaggeration,
        focus[5], duration_s;
    const char *flight, *background, *texture_table;
    int32_t size[2], levels[3], threads, simd, occlusion, texture_policy, criterion;
    bool unlit, shadows, wireframe, show_levels, show_classes, magnifier, follow;
} ViewOptions;

typedef struct {
    Lens lens;
    ViewSettings settings;
    DrawStyle style;
    StreamerOptions streamer;
    RendererOptions renderer;
    Tracks *tracks; // NULL if there are none
    Maps maps;
    Daylight daylight;
    Flight flight;  // empty if none was given
    double start_s; // in the flight
    Pose pose;      // to start from
} ViewSetup;

// These also set the defaults.
OptionGroup stitching_options_group(StitchingOptions *options);
OptionGroup view_options_group(ViewOptions *options);

bool stitching_from_options(const StitchingOptions *options, Stitching *stitching, Error *error);
// The first value is NaN if the option was not given.
bool focus_from_option(const double values[5], Focus *focus, Error *error);
bool levels_check(const int32_t levels[3], Error *error);
const char *method_name(Method method);
const char *profile_name(Profile profile);

// What needs no terrain, so that wrong usage is reported before any packing.
bool view_setup_begin(const ViewOptions *options, ViewSetup *setup, Error *error);
// Roughly where the view will be; NaN if only the terrain can tell.
LatLon view_setup_place(const ViewOptions *options, const ViewSetup *setup);
// The rest: the track, the flight, the first pose and the sun.
bool view_setup_finish(const ViewOptions *options, const Source *source, ViewSetup *setup,
                       Error *error);
// Releases what that read.
void view_setup_clear(ViewSetup *setup);
