// Shows how far packing has come. A terminal gets one line that fills, and a log a line every few
// seconds.
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    bool on_terminal;
    bool for_viewer; // which reads each percentage from standard output
    int32_t shown_percent, sent_percent;
    double shown_s;
} ProgressBar;

ProgressBar progress_bar_start(bool for_viewer);
void progress_bar_show(ProgressBar *bar, double share_done);
// Moves off its line, so that a message can follow.
void progress_bar_break(ProgressBar *bar);
