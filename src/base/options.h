// Command lines, described by tables that serve both parsing and --help.
#pragma once

#include <stdint.h>
#include <stdio.h>

#include "base/error.h"
#include "base/memory.h"

typedef LIST(const char *) Words;

enum { NOT_CHOSEN = -1 }; // for a whole number or a choice that was not given

typedef enum {
    OPTION_FLAG,   // bool
    OPTION_TEXT,   // const char *
    OPTION_NOTE,   // const char *: text that the group's `echo` leaves out
    OPTION_WORDS,  // Words: every argument up to the next option
    OPTION_EACH,   // Words: one argument each time that it is given
    OPTION_CHOICE, // int32_t: the place of the word in `value`, which reads "a|b|c"
    OPTION_WHOLE,  // int32_t[]: as many as `value` names, as in "WxH" or "H,M,L"
    OPTION_REAL,   // double[]: likewise
} OptionKind;

// A table ends with an all-zero row.
typedef struct {
    const char *name;
    OptionKind kind;
    size_t offset;     // of the field within the group's target
    const char *value; // how help shows the value
    const char *help;
    double low, high; // limits on each number; both zero for none
} Option;

// A list of groups ends with an all-zero one.
typedef struct {
    const char *title;
    const Option *options;
    void *target;
    Words *echo; // if not NULL, collects this group's arguments as they were typed
} OptionGroup;

// Fills the groups' targets and `operands` with pointers into `arguments`, which ends with NULL.
bool options_parse(const OptionGroup *groups, char *const *arguments, Words *operands,
                   Error *error);
bool options_ask_for_help(char *const *arguments);
void options_print(const OptionGroup *groups, FILE *stream);

// As strtod, with a decimal point whatever locale the library's host has set.
double read_decimal(const char *text, char **end);
// Reads exactly `count` finite numbers with `separator` between them.
bool parse_numbers(const char *text, char separator, int32_t count, double *numbers);
// Whether `typed` is near enough to `known` to be a slip for it, and nearer than `*distance`,
// which it then lowers. Start `*distance` at INT32_MAX.
bool is_nearer_spelling(const char *typed, const char *known, int32_t *distance);
