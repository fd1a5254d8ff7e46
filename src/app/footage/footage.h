// A flight as settled frames with no display, whole or in parts: what `record` and `film` share.
#pragma once

#include "app/still.h"
#include "export/video.h"

typedef struct {
    const char *output;
    int32_t supersample;
    double fps;
    // Set by footage_parse:
    const Command *command;
    char *const *arguments;
    Share share;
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

// As session_parse, with the options for work in parts. It sets the defaults.
bool footage_parse(Session *session, const Command *command, const Option *own,
                   FootageOptions *options, char *const *arguments, Error *error);
// Before any work: whether the output can be written, and ffmpeg is there if it is needed.
bool footage_check(const FootageOptions *options, Error *error);
// Makes so many frames from the setup's start, or its share of them, or joins them. With `replay`
// the tracks play by their timeline. A signal to stop is obeyed once nothing half written is left.
bool footage_make(Session *session, const FootageOptions *options, int64_t frames, bool replay,
                  Error *error);
