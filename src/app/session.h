// An engine and its back end, set up from the options that every drawing command takes.
#pragma once

#include "app/command.h"
#include "app/view_options.h"
#include "base/parts.h"

// Starts as zeros. It may not move.
typedef struct {
    ViewOptions options;
    bool divisible; // the command also takes these:
    PartOptions parts;
    ViewSetup setup;
    Engine *engine;
    RenderBackend *backend;
    Labels *labels; // the engine's
} Session;

// Parses the command's own options, if it has any, and those that all drawing commands share.
bool session_parse(Session *session, const Command *command, const Option *own, void *target,
                   char *const *arguments, Error *error);
// Reads the tracks and maps, which need no terrain, unless that is done.
bool session_read_additions(Session *session, Error *error);
bool session_open_terrain(Session *session, Error *error);
// Takes over the engine, even on failure.
bool session_adopt_engine(Session *session, Engine *engine, Error *error);
// Gives a notice if the settings ask for texture classes that the terrain lacks.
void session_check_classes(const Session *session);
void session_close_terrain(Session *session);
// Sets the workers going on the first view, so that it loads while the back end starts.
void session_start_loading(Session *session);
// Takes over the back end.
void session_use_backend(Session *session, RenderBackend *backend);
// Starts loading, and makes a back end with no display whose picture has the lens's size.
bool session_start_headless(Session *session, Error *error);
// Whatever has been started, while a window's context is still current. A second call does nothing.
void session_close(Session *session);
// Runs a command's body with a new session, and closes that afterwards.
bool session_run(bool (*body)(Session *session, char *const *arguments, Error *error),
                 char *const *arguments, Error *error);

const Frame *session_step(Session *session, Pose pose, double now_s);
// Needs `settled_only`.
const Frame *session_settle(Session *session, Pose pose);
void session_draw(Session *session);
// What was last drawn, as RGB. The caller frees it.
uint8_t *session_read_picture(const Session *session);
// A notice, if some text had a character that no font has.
void session_tell_missing_font(const Session *session);
