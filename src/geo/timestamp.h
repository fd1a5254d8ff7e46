// Dates and times of day, as seconds since 1970 began in UTC.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define DAY_S 86400.0

typedef struct {
    double time_s; // from midnight if there is no date
    bool has_date, has_clock, has_zone;
} Timestamp;

// ISO 8601, and what spreadsheets make of it: a space for the T, other marks in the date, AM and
// PM, or the year last. `month_first` says how to take that last form.
bool timestamp_parse(const char *text, bool month_first, Timestamp *out);
// NaN if there is no such day.
double timestamp_of_day(int32_t year, int32_t month, int32_t day);
