// A flight as settled frames with no display: what `record` and `film` share. One frame loads while
// the last is drawn and those before it are written.
#pragma once

#include "app/still.h"
#include "export/video.h"

typedef struct {
    const char *output;
    int32_t supersample;
    double fps;
} FootageOptions;

// For a table whose target starts with FootageOptions.
#define FOOTAGE_OPTIONS                                                                            \
    {"-o",                                                                                         \
     OPTION_TEXT,                                                                                  \
     offsetof(FootageOptions, output),                                                             \
     "OUT.mp4|.webm|.gif|DIR|-",                                                                   \
     "a video, a folder for numbered PNGs, or - for raw RGB on standard output",                   \
     0,                                                                                            \
     0},                                                                                           \
        {"--fps", OPTION_REAL, offsetof(FootageOptions, fps), "N", "frames a second (30)",         \
         0.001,   1000},                                                                           \
        SUPERSAMPLE_OPTION(offsetof(FootageOptions, supersample))

#define DEFAULT_FOOTAGE ((FootageOptions){.supersample = 1, .fps = 30})

// Before any work: whether the output can be written, and ffmpeg is there if it is needed.
bool footage_check(const FootageOptions *options, Error *error);
// So many frames from the setup's start, along its flight or else from its pose. With `replay` the
// tracks play by their timeline. A signal to stop is obeyed once nothing half written is left.
bool footage_shoot(Session *session, const FootageOptions *options, int64_t frames, bool replay,
                   Error *error);
