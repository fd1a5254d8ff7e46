// What stands behind a tw_terrain, and what every public function does on the way in and out.
#pragma once

#include "engine/ray_cast.h"
#include "engine/tracks.h"
#include "library/terrawave.h"

struct tw_terrain {
    Engine *engine;
    RenderBackend *backend;
    bool is_guest;
    Tracks *tracks; // if TERRAIN is one
    RayCaster *caster;
    Pose pose;
    double roll_deg;
    Lens lens, sized_lens; // the second is the back end's
    ViewSettings settings;
    double usual_sun_deg[2];
    double clock_s, retried_s;
    bool is_broken; // memory ran out in the middle of a change
};

typedef bool CallBody(tw_terrain *terrain, void *context, Error *error);

// Checks the terrain, runs the body under a memory guard, and reports as the header says.
tw_status handle_call(tw_terrain *terrain, CallBody *body, void *context, tw_error *out);
tw_status handle_report(bool ok, const Error *error, tw_error *out);

// A caller's struct may be shorter than ours, or longer with nothing set in the part that we lack.
bool handle_take_struct(const void *given, void *own, size_t size, const char *type, Error *error);
bool handle_give_struct(const void *own, size_t size, void *given, const char *type, Error *error);
bool handle_check_place(double lat, double lon, double altitude_m, Error *error);

// Aims at the track, or else at the whole terrain.
bool handle_overview(tw_terrain *terrain, Error *error);
