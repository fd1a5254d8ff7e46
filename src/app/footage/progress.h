// How far a film has got, and how long is left, on standard error.
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    int64_t frames, first; // the second were done when it was first told of any
    bool on_terminal, shown, ended;
    double first_s, shown_s; // when that was, and when the last line was printed
} FilmProgress;

FilmProgress film_progress_start(int64_t frames);
// A terminal gets one line that changes. A log gets a line every few seconds.
void film_progress_show(FilmProgress *progress, int64_t done);
// Ends the line, if one is open.
void film_progress_end(FilmProgress *progress);
