#include "geo/csv.h"

#include "base/options.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static char *trim(char *text)
{
    text += strspn(text, " \t'");
    size_t length = strlen(text);
    while (length && strchr(" \t'", text[length - 1]))
        text[--length] = '\0';
    return text;
}

int32_t csv_split(char *line, char separator, char *fields[MOST_CSV_FIELDS])
{
    int32_t count = 0, filled = 0;
    for (bool more = true; more && count < MOST_CSV_FIELDS; line++) {
        char *start = line, *out = line;
        for (bool quoted = false; *line && (quoted || *line != separator); line++) {
            if (*line == '"')
                quoted = !quoted;
            else if (line[0] == '\xc2' && line[1] == '\xa0') // a no-break space
                *out++ = ' ', line++;
            else
                *out++ = *line;
        }
        more = *line != '\0';
        *out = '\0';
        fields[count] = trim(start);
        filled = *fields[count++] ? count : filled;
    }
    return filled;
}

// A spreadsheet's error begins as a comment does.
static bool is_comment(const char *text)
{
    static const char *const errors[] = {"#DIV/0!", "#N/A",  "#NAME?", "#NULL!",
                                         "#NUM!",   "#REF!", "#VALUE!"};
    for (size_t i = 0; i < sizeof errors / sizeof *errors; i++)
        if (strncmp(text, errors[i], strlen(errors[i])) == 0)
            return false;
    return text[0] == '#';
}

bool csv_is_blank(char *const *fields, int32_t count)
{
    return count == 0 || is_comment(fields[0]) || fields[0][0] == '\x1a';
}

bool csv_number(const char *field, double *value)
{
    char word[64], *end;
    field += strspn(field, " \t\n");
    const size_t length = strcspn(field, " \t\n");
    if (length >= sizeof word || field[length + strspn(field + length, " \t\n")])
        return false;
    memcpy(word, field, length);
    word[length] = '\0';
    char *start = word, *comma = strchr(word, ',');
    if (strncmp(word, "\xe2\x88\x92", 3) == 0) // a typeset minus
        *(start += 2) = '-';
    if (comma)
        *comma = '.';
    *value = read_decimal(start, &end);
    return end != start && !*end && isfinite(*value);
}

static bool may_mark_thousands(const char *field, char mark)
{
    const char *found = strchr(field, mark);
    return found && strlen(found) == 4 && strspn(found + 1, "0123456789") == 3 &&
           found - field <= 4 && field[field[0] == '-'] != '0';
}

bool csv_is_ambiguous(const char *field, char *const *row, int32_t count, char separator)
{
    if (separator == ',' && may_mark_thousands(field, ','))
        return true;
    double value;
    for (int32_t i = 0; i < count && may_mark_thousands(field, '.'); i++)
        if (strchr(row[i], ',') && csv_number(row[i], &value))
            return true;
    return false;
}
