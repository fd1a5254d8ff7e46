#include "features/attributes.h"

#include <ctype.h>
#include <strings.h>

#include "base/memory.h"
#include "base/numbers.h"
#include "base/options.h"

#define FOOT_M 0.3048
#define INCH_M 0.0254

typedef struct {
    const char *word;
    double unit_m;
} Unit;

// One that starts another comes after it.
static const Unit units[] = {{"metres", 1},
                             {"meters", 1},
                             {"metre", 1},
                             {"meter", 1},
                             {"m", 1},
                             {"feet", FOOT_M},
                             {"foot", FOOT_M},
                             {"ft", FOOT_M},
                             {"'", FOOT_M},
                             {"\u2032", FOOT_M},
                             {"\"", INCH_M},
                             {"\u2033", INCH_M},
                             {"in", INCH_M},
                             {"floors", STOREY_M},
                             {"floor", STOREY_M},
                             {"levels", STOREY_M},
                             {"level", STOREY_M},
                             {"storeys", STOREY_M},
                             {"storey", STOREY_M},
                             {"stories", STOREY_M},
                             {"story", STOREY_M}};

static const char *skip_spaces(const char *text)
{
    for (size_t length = 1; length; text += length)
        length = isspace((unsigned char)*text)     ? 1
                 : strncmp(text, "\u00a0", 2) == 0 ? 2
                 : strncmp(text, "\u202f", 3) == 0 ? 3
                                                   : 0;
    return text;
}

// A comma or space before exactly three digits sets off thousands, as in 2,942 m. Any other comma
// is a decimal mark.
static double take_number(const char **text)
{
    char digits[40];
    size_t count = 0;
    const char *c = *text;
    for (; count + 1 < sizeof digits && *c; c++) {
        const char *next = *c == ',' ? c + 1 : skip_spaces(c);
        if (next > c && count > 0 && digits[0] != '0' && strspn(next, "0123456789") == 3)
            c = next;
        if (!isdigit((unsigned char)*c) && !strchr(count ? ".," : ".-+", *c))
            break;
        digits[count++] = (char)(*c == ',' ? '.' : *c);
    }
    digits[count] = '\0';
    *text = skip_spaces(c);
    double value;
    return parse_numbers(digits, ',', 1, &value) ? value : NAN;
}

static double take_unit_m(const char **text, double otherwise_m)
{
    for (size_t i = 0; i < COUNT_OF(units); i++) {
        if (strncasecmp(*text, units[i].word, strlen(units[i].word)) == 0) {
            *text += strlen(units[i].word);
            *text = skip_spaces(*text + (**text == '.'));
            return units[i].unit_m;
        }
    }
    return otherwise_m;
}

double attribute_height_m(const char *text, double unit_m)
{
    text = skip_spaces(text);
    const double number = take_number(&text), own_m = take_unit_m(&text, unit_m);
    double height_m = number * own_m;
    if (own_m == FOOT_M && isdigit((unsigned char)*text)) {
        const double inches = take_number(&text);
        height_m += inches * take_unit_m(&text, INCH_M);
    }
    // OpenStreetMap lists several values with semicolons.
    return *text && *text != ';' ? NAN : height_m;
}

double attribute_unit_m(const char *field)
{
    static const char *const storeys[] = {"level", "floor", "storey",  "stories",
                                          "story", "etage", "geschoss"};
    const size_t length = strlen(field);
    if (strcasestr(field, "feet") || strcasestr(field, "(ft)") ||
        (length >= 2 && strcasecmp(field + length - 2, "ft") == 0))
        return FOOT_M;
    // floor_height and height_above_level are lengths.
    for (size_t i = 0; i < COUNT_OF(storeys) && !strcasestr(field, "height"); i++)
        if (strcasestr(field, storeys[i]))
            return STOREY_M;
    return 1;
}

uint32_t attribute_colour(const char *text)
{
    static const struct {
        const char *name;
        uint32_t rgb;
    } names[] = {{"red", 0xff0000},     {"green", 0x008000},  {"blue", 0x0000ff},
                 {"yellow", 0xffff00},  {"orange", 0xffa500}, {"purple", 0x800080},
                 {"magenta", 0xff00ff}, {"cyan", 0x00ffff},   {"white", 0xffffff},
                 {"black", 0x000000},   {"grey", 0x808080},   {"gray", 0x808080},
                 {"brown", 0xa52a2a},   {"pink", 0xffc0cb},   {"lime", 0x00ff00},
                 {"navy", 0x000080},    {"beige", 0xf5f5dc}};
    text = skip_spaces(text);
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (strcasecmp(text, names[i].name) == 0)
            return names[i].rgb << 8 | 0xff;
    if (strncasecmp(text, "rgb(", 4) == 0) {
        double parts[3];
        uint32_t ink = 0;
        char *inner = text_format("%.*s", (int)strcspn(text + 4, ")"), text + 4);
        const bool ok = parse_numbers(inner, ',', 3, parts);
        for (int32_t i = 0; ok && i < 3; i++)
            ink = (ink | (uint32_t)clamp(parts[i], 0, 255)) << 8;
        free(inner);
        return ok ? ink | 0xff : 0;
    }
    const bool marked = *text == '#';
    const size_t count = strspn(text += marked, "0123456789abcdefABCDEF");

    if (count > 8 || *skip_spaces(text + count))
        return 0;
    const uint32_t value = (uint32_t)strtoul(text, NULL, 16);
    if (count == 3 && marked)
        return ((value & 0xf00) << 8 | (value & 0xf0) << 4 | (value & 0xf)) * 0x11 << 8 | 0xff;
    return count == 6 ? value << 8 | 0xff : count == 8 && marked ? value | (value == 0) : 0;
}
