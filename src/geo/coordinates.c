#include "geo/coordinates.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"

enum { MOST_TOKENS = 16 };

// A number, one of "NSEW", or ',' for whatever parts the two angles.
typedef struct {
    char kind;
    double number;
    bool negative;
    int32_t unit; // 0 if it has no mark; 1, 2 and 3 for degrees, minutes and seconds
} Token;

typedef struct {
    Token items[MOST_TOKENS];
    int32_t count;
} Tokens;

static bool take(const char **text, const char *word)
{
    const bool found = strncmp(*text, word, strlen(word)) == 0;
    *text += found ? strlen(word) : 0;
    return found;
}

static int32_t take_unit(const char **text)
{
    static const struct {
        const char *mark;
        int32_t unit;
    } marks[] = {{"°", 1}, {"º", 1}, {"˚", 1}, {"''", 3}, {"′′", 3}, {"\"", 3},
                 {"″", 3}, {"”", 3}, {"'", 2}, {"′", 2},  {"’", 2},  {"´", 2}};
    const char *after = *text + strspn(*text, " ");
    for (size_t i = 0; i < COUNT_OF(marks); i++) {
        if (take(&after, marks[i].mark)) {
            *text = after;
            return marks[i].unit;
        }
    }
    return 0;
}

static bool take_number(const char **text, char point, Token *token)
{
    *token =
        (Token){.kind = '0', .negative = take(text, "-") || take(text, "−") || take(text, "–")};
    if (!token->negative)
        take(text, "+");
    int32_t digits = 0;
    for (; isdigit((unsigned char)**text); ++*text, digits++)
        token->number = 10 * token->number + (**text - '0');
    if (**text == point && isdigit((unsigned char)(*text)[1])) {
        int32_t places = 0;
        for (++*text; isdigit((unsigned char)**text); ++*text)
            token->number += (**text - '0') * pow(10, --places);
    }
    token->unit = take_unit(text);
    return digits > 0 && digits <= 3;
}

static bool tokenise(const char *text, char point, Tokens *tokens)
{
    for (tokens->count = 0; *text;) {
        const char letter = (char)toupper((unsigned char)*text);
        if (take(&text, "\xc2\xa0") || take(&text, "\xe2\x80\xaf"))
            continue;
        if (strchr(" \t\r\n()[]", letter)) {
            text++;
            continue;
        }
        if (tokens->count == MOST_TOKENS)
            return false;
        Token *token = &tokens->items[tokens->count++];
        if (strchr("NSEW,;/", letter)) {
            *token = (Token){.kind = isalpha((unsigned char)letter) ? letter : ','};
            text++;
        } else if (!take_number(&text, point, token)) {
            return false;
        }
    }
    return true;
}

// From one to three numbers, with at most one letter before or after them.
static bool read_angle(const Token *tokens, int32_t count, double *angle_deg, char *letter)
{
    *letter = 0;
    if (count > 1 && (tokens[0].kind != '0' || tokens[count - 1].kind != '0')) {
        *letter = tokens[tokens[0].kind != '0' ? 0 : count - 1].kind;
        tokens += tokens[0].kind != '0';
        count--;
    }
    *angle_deg = 0;
    for (int32_t i = 0; i < count; i++) {
        const Token *own = &tokens[i];
        if (own->kind != '0' || (own->unit && own->unit != i + 1) ||
            (i > 0 && (own->negative || own->number >= 60 ||
                       tokens[i - 1].number != floor(tokens[i - 1].number))))
            return false;
        *angle_deg += own->number / pow(60, i);
    }
    if (count > 0 && (tokens[0].negative || *letter == 'S' || *letter == 'W'))
        *angle_deg = -*angle_deg;
    return count >= 1 && count <= 3 && *letter != ',';
}

static bool is_eastward(char letter)
{
    return letter == 'E' || letter == 'W';
}

// Tries the middle first, which is where bare numbers part.
static bool read_pair(const Tokens *tokens, LatLon *place)
{
    const int32_t count = tokens->count;
    for (int32_t turn = 0; turn < count; turn++) {
        const int32_t end = (count / 2 + turn) % count,
                      start = end + (tokens->items[end].kind == ',');
        double angles_deg[2];
        char letters[2];
        if (!read_angle(tokens->items, end, &angles_deg[0], &letters[0]) ||
            !read_angle(tokens->items + start, count - start, &angles_deg[1], &letters[1]))
            continue;
        const bool lettered = letters[0] && letters[1], swapped = is_eastward(letters[0]),
                   marked = start > end || tokens->items[start].unit || 2 * end == count;
        if (lettered ? swapped != is_eastward(letters[1]) : !letters[0] && !letters[1] && marked) {
            *place = (LatLon){angles_deg[swapped], angles_deg[!swapped]};
            return true;
        }
    }
    return false;
}

// The two numbers in a link or a geo: URI; NULL if it is neither. The caller frees it.
static char *from_link(const char *text)
{
    const char *at = strstr(text, "/@"), *map = strstr(text, "#map=");
    const char *start = strncasecmp(text, "geo:", 4) == 0 ? text + 4
                        : at                              ? at + 2
                        : map && strchr(map, '/')         ? strchr(map, '/') + 1
                                                          : NULL;
    if (!start)
        return NULL;
    size_t length = strspn(start, "0123456789.-");
    length += start[length] ? 1 + strspn(start + length + 1, "0123456789.-") : 0;
    return text_format("%.*s", (int)length, start);
}

bool coordinates_parse(const char *text, LatLon *place)
{
    char *linked = from_link(text);
    Tokens tokens;
    // With no full stop, two commas between digits are decimal commas.
    int32_t commas = 0;
    for (const char *c = text; *c && !strchr(text, '.') && commas < 2; c++)
        commas +=
            c > text && *c == ',' && isdigit((unsigned char)c[-1]) && isdigit((unsigned char)c[1]);
    const bool ok = tokenise(linked ? linked : text, commas == 2 ? ',' : '.', &tokens) &&
                    read_pair(&tokens, place);
    free(linked);
    return ok;
}
