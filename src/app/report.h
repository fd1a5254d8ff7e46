// Results as JSON on standard output.
#pragma once

#include <jansson.h>

// Rounded to some decimals; null if it is not finite.
json_t *report_number(double value, int decimals);
// Any bytes: what is not UTF-8 becomes question marks.
json_t *report_text(const char *text);
// Prints one line, and releases the value.
void report_print(json_t *value);
