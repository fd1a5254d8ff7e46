// Distances, heights and times as they are shown.
#pragma once

#include <stdbool.h>

typedef struct {
    char number[32];
    const char *unit; // may be empty
} Figure;

// With as many decimals as suit the whole way, so that the figure keeps its shape as it counts.
Figure figure_of_distance(double distance_m, double whole_m, bool imperial);
Figure figure_of_height(double height_m, bool imperial);
// Hours and minutes, or if the whole is short, minutes and seconds.
Figure figure_of_time(double time_s, double whole_s);
