// Fields and numbers of CSV, as spreadsheets and people write it.
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { MOST_CSV_FIELDS = 256 };

#define CSV_SEPARATORS ",;\t|"

// Cuts a line into fields in place, dropping quotes. Empty fields at the end are not counted.
int32_t csv_split(char *line, char separator, char *fields[MOST_CSV_FIELDS]);
// Whether those fields are a blank row or a comment.
bool csv_is_blank(char *const *fields, int32_t count);
// With a decimal point or comma, and spaces round it.
bool csv_number(const char *field, double *value);
// Where commas also set the fields apart, "1,200" is as likely a thousand and more as one and a
// fifth. So is "1.200" in a row that has decimal commas.
bool csv_is_ambiguous(const char *field, char *const *row, int32_t count, char separator);
