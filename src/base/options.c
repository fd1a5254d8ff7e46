#include "base/options.h"

#include <ctype.h>
#include <locale.h>
#include <pthread.h>

#include "base/numbers.h"

enum { MOST_NUMBERS = 8, LONGEST_NAME = 40 };

static locale_t c_locale;

static void make_c_locale(void)
{
    c_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
}

double read_decimal(const char *text, char **end)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_c_locale);
    return strtod_l(text, end, c_locale);
}

bool parse_numbers(const char *text, char separator, int32_t count, double *numbers)
{
    for (int32_t i = 0; i < count; i++) {
        const char *stop = strchrnul(text, separator);
        char word[64], *end;
        snprintf(word, sizeof word, "%.*s", (int)(stop - text), text);
        numbers[i] = read_decimal(word, &end);
        if (end == word || !isfinite(numbers[i]) || (size_t)(stop - text) >= sizeof word)
            return false;
        while (isspace((unsigned char)*end))
            end++;
        if (*end || (*stop == '\0') != (i == count - 1))
            return false;
        text = stop + 1;
    }
    return true;
}

bool is_nearer_spelling(const char *typed, const char *known, int32_t *distance)
{
    const int32_t length = (int32_t)strnlen(known, LONGEST_NAME);
    int32_t edits[LONGEST_NAME + 1]; // one row of Levenshtein's table
    for (int32_t j = 0; j <= length; j++)
        edits[j] = j;
    for (const char *c = typed; *c; c++) {
        int32_t diagonal = edits[0]++;
        for (int32_t j = 1; j <= length; j++) {
            const int32_t swapped = diagonal + (tolower((unsigned char)*c) != known[j - 1]);
            diagonal = edits[j];
            edits[j] = min_i32(swapped, min_i32(edits[j], edits[j - 1]) + 1);
        }
    }
    const bool begins = strlen(typed) >= 5 && strncmp(typed, known, strlen(typed)) == 0;
    const int32_t found = begins ? 1 : edits[length];
    if (found >= *distance || found > max_i32(2, length / 4) || found >= length - 1)
        return false;
    *distance = found;
    return true;
}

static bool store_choice(const Option *option, const char *text, int32_t *field, Error *error)
{
    const char *choice = option->value;
    for (int32_t place = 0;; place++) {
        const size_t length = strcspn(choice, "|");
        if (length == strlen(text) && strncmp(choice, text, length) == 0) {
            *field = place;
            return true;
        }
        if (!choice[length])
            return FAIL_USAGE(error, "%s takes one of %s, not '%s'", option->name, option->value,
                              text);
        choice += length + 1;
    }
}

static bool store_numbers(const Option *option, const char *text, void *field, Error *error)
{
    const char separator = strchr(option->value, 'x') ? 'x' : ',';
    int32_t count = 1;
    for (const char *c = option->value; *c; c++)
        count += *c == separator;
    double numbers[MOST_NUMBERS];
    if (!parse_numbers(text, separator, count, numbers))
        return FAIL_USAGE(error, "%s takes %s (%s), not '%s'", option->name, option->value,
                          count > 1 ? "numbers" : "a number", text);
    for (int32_t i = 0; i < count; i++) {
        if (option->low < option->high && (numbers[i] < option->low || numbers[i] > option->high))
            return FAIL_USAGE(error, "%s must be from %.10g to %.10g, not '%s'", option->name,
                              option->low, option->high, text);
        if (option->kind == OPTION_REAL)
            ((double *)field)[i] = numbers[i];
        else if (numbers[i] == floor(numbers[i]) && fabs(numbers[i]) <= INT32_MAX)
            ((int32_t *)field)[i] = (int32_t)numbers[i];
        else
            return FAIL_USAGE(error, "%s takes whole numbers, not '%s'", option->name, text);
    }
    return true;
}

static bool store(const Option *option, const char *text, void *field, Error *error)
{
    switch (option->kind) {
    case OPTION_TEXT:
    case OPTION_NOTE:
        *(const char **)field = text;
        return *text || FAIL_USAGE(error, "%s needs a value: %s", option->name, option->value);
    case OPTION_WORDS:
    case OPTION_EACH:
        LIST_PUSH(*(Words *)field, text);
        return true;
    case OPTION_CHOICE:
        return store_choice(option, text, field, error);
    default:
        return store_numbers(option, text, field, error);
    }
}

static bool is_option(const char *word)
{
    return word[0] == '-' && word[1] != '\0' && word[1] != '.' && !isdigit((unsigned char)word[1]);
}

static const Option *find(const OptionGroup **group, const char *word, Error *error)
{
    char name[LONGEST_NAME + 1];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(word, "="), word);
    const char *nearest = NULL;
    int32_t distance = INT32_MAX;
    for (; (*group)->options; ++*group) {
        for (const Option *option = (*group)->options; option->name; option++) {
            if (strcmp(option->name, name) == 0)
                return option;
            if (is_nearer_spelling(name, option->name, &distance))
                nearest = option->name;
        }
    }
    if (nearest)
        error_set(error, STATUS_USAGE, "unknown option %s; did you mean %s?", name, nearest);
    else
        error_set(error, STATUS_USAGE, "unknown option %s; --help lists the options", name);
    return NULL;
}

// Takes one option with its values, and leaves `*word` on the last argument used.
static bool take_option(const OptionGroup *group, char *const **word, Error *error)
{
    char *const *first = *word;
    const Option *option = find(&group, *first, error);
    if (!option)
        return false;
    void *field = (char *)group->target + option->offset;
    const char *equals = strchr(*first, '=');
    if (option->kind == OPTION_FLAG) {
        if (equals)
            return FAIL_USAGE(error, "%s takes no value", option->name);
        *(bool *)field = true;
    } else {
        if (!equals && (!first[1] || strncmp(first[1], "--", 2) == 0))
            return FAIL_USAGE(error, "%s needs a value: %s", option->name, option->value);
        if (!store(option, equals ? equals + 1 : *++*word, field, error))
            return false;
        while (option->kind == OPTION_WORDS && !equals && (*word)[1] && !is_option((*word)[1]))
            LIST_PUSH(*(Words *)field, *++*word);
    }
    for (; group->echo && option->kind != OPTION_NOTE && first <= *word; first++)
        LIST_PUSH(*group->echo, *first);
    return true;
}

bool options_parse(const OptionGroup *groups, char *const *arguments, Words *operands, Error *error)
{
    bool options_ended = false;
    for (char *const *word = arguments; *word; word++) {
        if (options_ended || !is_option(*word))
            LIST_PUSH(*operands, *word);
        else if (strcmp(*word, "--") == 0)
            options_ended = true;
        else if (!take_option(groups, &word, error))
            return false;
    }
    return true;
}

bool options_ask_for_help(char *const *arguments)
{
    for (; *arguments && strcmp(*arguments, "--") != 0; arguments++)
        if (strcmp(*arguments, "--help") == 0 || strcmp(*arguments, "-h") == 0)
            return true;
    return false;
}

void options_print(const OptionGroup *groups, FILE *stream)
{
    enum { HELP_COLUMN = 28 };
    for (const OptionGroup *group = groups; group->options; group++) {
        if (group->title)
            fprintf(stream, "\n%s:\n", group->title);
        for (const Option *option = group->options; option->name; option++) {
            if (!option->help) // for use between our own programs
                continue;
            const int used =
                fprintf(stream, "  %s %s", option->name, option->value ? option->value : "");
            const bool fits = used < HELP_COLUMN;
            fprintf(stream, "%s%*s%s\n", fits ? "" : "\n", fits ? HELP_COLUMN - used : HELP_COLUMN,
                    "", option->help);
        }
    }
}
