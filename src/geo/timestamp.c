#include "geo/timestamp.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>
#include <time.h>

#define DIGITS "0123456789"

// Reads from `least` to `most` digits, and moves past them. -1 if they are not there.
static int32_t take_digits(const char **text, int32_t least, int32_t most)
{
    int32_t value = 0, count = 0;
    for (; count < most && isdigit((unsigned char)(*text)[count]); count++)
        value = 10 * value + (*text)[count] - '0';
    if (count < least)
        return -1;
    *text += count;
    return value;
}

static bool take_mark(const char **text, const char *marks)
{
    const bool found = **text && strchr(marks, **text);
    *text += found;
    return found;
}

static bool take_word(const char **text, const char *word)
{
    const char *start = *text + strspn(*text, " ");
    const bool found = strncasecmp(start, word, strlen(word)) == 0;
    *text = found ? start + strlen(word) : *text;
    return found;
}

double timestamp_of_day(int32_t year, int32_t month, int32_t day)
{
    struct tm date = {.tm_year = year - 1900, .tm_mon = month - 1, .tm_mday = day};
    const time_t time_s = timegm(&date);
    return year >= 0 && date.tm_mon == month - 1 && date.tm_mday == day ? (double)time_s : NAN;
}

static double take_date(const char **text, bool month_first)
{
    const size_t length = strspn(*text, DIGITS);
    const bool year_first = length >= 4, bare = length == 8;
    int32_t parts[3];
    for (int32_t i = 0; i < 3; i++) {
        const bool is_year = i == (year_first ? 0 : 2);
        if ((i && !bare && !take_mark(text, "-/.")) ||
            (parts[i] = take_digits(text, is_year ? 2 : 1, is_year ? 4 : 2)) < 0)
            return NAN;
    }
    if (year_first)
        return timestamp_of_day(parts[0], parts[1], parts[2]);
    return timestamp_of_day(parts[2] < 100 ? 2000 + parts[2] : parts[2], parts[!month_first],
                            parts[month_first]);
}

static double take_clock(const char **text)
{
    int32_t hours = take_digits(text, 1, 2);
    take_mark(text, ":");
    const int32_t minutes = take_digits(text, 2, 2);
    double seconds =
        take_mark(text, ":") || isdigit((unsigned char)**text) ? take_digits(text, 2, 2) : 0;
    double place = take_mark(text, ".,") ? 0.1 : 0;
    while (place > 0 && isdigit((unsigned char)**text)) {
        seconds += place * (*(*text)++ - '0');
        place /= 10;
    }
    if (hours < 0 || hours > 24 || minutes < 0 || minutes > 59 || seconds < 0 || seconds >= 61)
        return NAN;
    if (take_word(text, "pm"))
        hours = hours % 12 + 12;
    else if (take_word(text, "am"))
        hours %= 12;
    return 3600.0 * hours + 60.0 * minutes + seconds;
}

// Seconds ahead of UTC.
static double take_zone(const char **text, bool *found)
{
    *found = take_word(text, "z") || take_word(text, "utc") || take_word(text, "gmt");
    const int32_t sign = take_word(text, "+") ? 1 : take_word(text, "-") ? -1 : 0;
    if (!sign)
        return 0;
    const int32_t hours = take_digits(text, 1, 2);
    const int32_t minutes =
        take_mark(text, ":") || isdigit((unsigned char)**text) ? take_digits(text, 2, 2) : 0;
    *found = true;
    return hours < 0 || hours > 14 || minutes < 0 || minutes > 59
               ? NAN
               : sign * (3600.0 * hours + 60.0 * minutes);
}

bool timestamp_parse(const char *text, bool month_first, Timestamp *out)
{
    text += strspn(text, " \t\n");
    *out = (Timestamp){.has_date = text[strspn(text, DIGITS)] != ':'};
    if (out->has_date) {
        out->time_s = take_date(&text, month_first);
        text += strspn(text, "Tt ,");
    }
    if ((out->has_clock = isdigit((unsigned char)*text)))
        out->time_s += take_clock(&text);
    out->time_s -= take_zone(&text, &out->has_zone);
    return (out->has_date || out->has_clock) && !isnan(out->time_s) &&
           text[strspn(text, " \t\n")] == '\0';
}
