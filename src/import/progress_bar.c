#include "import/progress_bar.h"

#include <stdio.h>
#include <unistd.h>

#include "base/clock.h"

ProgressBar progress_bar_start(bool for_viewer)
{
    return (ProgressBar){.on_terminal = isatty(STDERR_FILENO),
                         .for_viewer = for_viewer,
                         .shown_percent = -1,
                         .sent_percent = -1,
                         .shown_s = clock_now_s()};
}

void progress_bar_show(ProgressBar *bar, double share_done)
{
    enum { WIDTH = 40 };
    const int32_t percent = (int32_t)(100 * share_done), filled = (int32_t)(WIDTH * share_done);
    if (bar->for_viewer && percent != bar->sent_percent)
        dprintf(STDOUT_FILENO, "%d\n", bar->sent_percent = percent);
    if (percent != bar->shown_percent &&
        (bar->on_terminal || percent == 100 || clock_now_s() > bar->shown_s + 2)) {
        fprintf(stderr, "packing [%-*.*s] %3d%%%c", WIDTH, filled,
                "########################################", percent,
                bar->on_terminal ? '\r' : '\n');
        bar->shown_percent = percent;
        bar->shown_s = clock_now_s();
    }
}

void progress_bar_break(ProgressBar *bar)
{
    if (bar->on_terminal && bar->shown_percent >= 0) {
        fputc('\n', stderr);
        bar->shown_percent = -1;
    }
}
