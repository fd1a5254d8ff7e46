#include "overlay/figures.h"

#include <math.h>
#include <stdio.h>

#define FOOT_M 0.3048
#define MILE_M 1609.344

Figure figure_of_distance(double distance_m, double whole_m, bool imperial)
{
    const double unit_m = imperial ? MILE_M : 1000;
    Figure figure = {.unit = imperial ? "mi" : "km"};
    snprintf(figure.number, sizeof figure.number, "%.*f",
             whole_m < 10 * unit_m     ? 2
             : whole_m < 1000 * unit_m ? 1
                                       : 0,
             distance_m / unit_m);
    return figure;
}

Figure figure_of_height(double height_m, bool imperial)
{
    Figure figure = {.unit = imperial ? "ft" : "m"};
    snprintf(figure.number, sizeof figure.number, "%lld",
             llround(imperial ? height_m / FOOT_M : height_m));
    return figure;
}

Figure figure_of_time(double time_s, double whole_s)
{
    const bool in_hours = whole_s >= 3600;
    const long long count = llround(in_hours ? floor(time_s / 60) : time_s);
    Figure figure = {.unit = in_hours ? "h" : "min"};
    snprintf(figure.number, sizeof figure.number, "%lld:%02lld", count / 60, count % 60);
    return figure;
}
