// A pack, its streaming terrain and a renderer, as every drawing command needs them.
#pragma once

#include "app/commands.h"
#include "app/view_options.h"
#include "render/headless.h"

// Starts as zeros. It may not move.
typedef struct {
    ViewOptions options;
    ViewSetup setup;
    Pack *pack;
    Terrain *terrain;
    Headless *headless;
    Renderer *renderer;
    Gpu gpu;
    Canvas canvas;
    bool frozen; // the ground is loaded and culled for `frozen_pose`, wherever the camera is
    Pose frozen_pose;
    Camera camera;      // of the last update, as drawn
    const Frame *frame; // likewise
} Session;

// Parses the command's own options, if it has any, and those that all drawing commands share.
bool session_parse(Session *session, const Command *command, const Option *own, void *target,
                   char *const *arguments, Error *error);

bool session_open_terrain(Session *session, Error *error);
// Takes over the pack, even on failure.
bool session_adopt_pack(Session *session, Pack *pack, Error *error);
void session_close_terrain(Session *session);
// Sets the workers going on the first view, so that it loads while OpenGL starts.
void session_start_loading(Session *session);
// On the OpenGL context that is current.
bool session_start_renderer(Session *session, GlLoader loader, Error *error);
// Makes a context with no display, a renderer, and a canvas of the lens's size.
bool session_start_headless(Session *session, Error *error);
// Whatever has been started, while its context is still current. A second call does nothing.
void session_close(Session *session);
// Runs a command's body with a new session, and closes that afterwards.
bool session_run(bool (*body)(Session *session, char *const *arguments, Error *error),
                 char *const *arguments, Error *error);

const Frame *session_update(Session *session, Pose pose, double now_s);
Drawing session_drawing(const Session *session);
// The ground, the sky and the track.
void session_draw(Session *session);
// Updates until nothing more will change. Needs `settled_only`.
void session_settle(Session *session, Pose pose);
// Fails with STATUS_INCOMPLETE if part of the present view could not be had.
bool session_check_complete(const Session *session, Error *error);
