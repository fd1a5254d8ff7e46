// Running ffmpeg, on files that have no names: it reaches them as /dev/fd/N. So no name of the
// user's is taken for an option or a protocol, and a kill leaves nothing behind.
#pragma once

#include <sys/types.h>

#include "base/files.h"

// What a command line calls the two files that it is given.
#define FFMPEG_OUTPUT "/dev/fd/3"
#define FFMPEG_INPUT "/dev/fd/4"

// Zero is not running.
typedef struct {
    pid_t process;
    int feed; // its standard input
    int log;  // all that it prints
} Ffmpeg;

// Adds each word of some text that has none of the user's in it.
PRINTF_LIKE(2) void ffmpeg_add(Paths *words, const char *format, ...);
// Frees the words. Either file may be -1.
bool ffmpeg_start(Ffmpeg *ffmpeg, Paths *words, int output, int input, Error *error);
// Ends its input and waits. `printed` may be NULL; else it gets that, with a zero after it.
bool ffmpeg_finish(Ffmpeg *ffmpeg, Bytes *printed, Error *error);
void ffmpeg_stop(Ffmpeg *ffmpeg);

// An open file with no name, on the disk where `path` would be. -1 on failure.
int nameless_file(const char *path, Error *error);
