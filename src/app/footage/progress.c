#include "app/footage/progress.h"

#include <math.h>
#include <stdio.h>
#include <unistd.h>

#include "base/clock.h"

#define TERMINAL_INTERVAL_S 0.2
#define LOG_INTERVAL_S 5.0

FilmProgress film_progress_start(int64_t frames)
{
    return (FilmProgress){.frames = frames, .on_terminal = isatty(STDERR_FILENO)};
}

void film_progress_show(FilmProgress *progress, int64_t done)
{
    const double now_s = clock_now_s();
    // The first frame loads a whole view, and says nothing of the others.
    if (progress->first == 0) {
        progress->first = done;
        progress->first_s = progress->shown_s = now_s;
    }
    const bool last = done == progress->frames && (progress->shown || progress->on_terminal);
    if (progress->ended)
        return;
    if (!last &&
        now_s < progress->shown_s + (progress->on_terminal ? TERMINAL_INTERVAL_S : LOG_INTERVAL_S))
        return;
    const long long left_s =
        llround(ceil((now_s - progress->first_s) * (double)(progress->frames - done) /
                     fmax((double)(done - progress->first), 1)));
    fprintf(stderr, "frame %lld of %lld, %lld:%02lld left%s", (long long)done,
            (long long)progress->frames, left_s / 60, left_s % 60,
            progress->on_terminal ? "  \r" : "\n");
    progress->shown = true;
    progress->ended = done == progress->frames;
    progress->shown_s = now_s;
    if (progress->ended)
        film_progress_end(progress);
}

void film_progress_end(FilmProgress *progress)
{
    if (progress->shown && progress->on_terminal)
        fputc('\n', stderr);
    progress->shown = false;
}
