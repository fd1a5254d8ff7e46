#include "source/tiles/tile_metadata.h"

#include <ctype.h>
#include <strings.h>

#include "base/numbers.h"
#include "base/options.h"
#include "base/text_file.h"
#include "base/utf8.h"

TileMetadata tile_metadata_default(void)
{
    return (TileMetadata){.zooms = {UNKNOWN_ZOOM, UNKNOWN_ZOOM}, .bounds = WHOLE_MAP};
}

json_t *json_from_bytes(const uint8_t *data, size_t size, Error *error)
{
    char *text = text_decode(data, size);
    json_error_t why;
    json_t *root = json_loads(text, JSON_DECODE_INT_AS_REAL, &why);
    free(text);
    if (json_is_object(root))
        return root;
    // Jansson's own words quote the text, which may hold a key.
    error_set(error, STATUS_FAILED,
              root ? "it is not a JSON object" : "it is not JSON, or is cut short, at line %d",
              why.line);
    json_decref(root);
    return NULL;
}

// The character that an entity stands for, or 0. `*text` is on its ampersand, and moves past it.
static uint32_t read_entity(const char **text)
{
    static const struct {
        const char *name;
        uint32_t code;
    } named[] = {{"amp;", '&'},     {"lt;", '<'},       {"gt;", '>'},       {"quot;", '"'},
                 {"apos;", '\''},   {"nbsp;", ' '},     {"copy;", 0xa9},    {"reg;", 0xae},
                 {"middot;", 0xb7}, {"ndash;", 0x2013}, {"mdash;", 0x2014}, {"trade;", 0x2122},
                 {"eacute;", 0xe9}, {"egrave;", 0xe8},  {"auml;", 0xe4},    {"ouml;", 0xf6},
                 {"uuml;", 0xfc},   {"Ouml;", 0xd6},    {"szlig;", 0xdf}};
    const char *name = *text + 1;
    if (name[0] == '#' && isalnum((unsigned char)name[1])) {
        const bool hex = name[1] == 'x' || name[1] == 'X';
        char *end;
        const unsigned long code = strtoul(name + (hex ? 2 : 1), &end, hex ? 16 : 10);
        if (*end != ';' || code == 0 || code > 0x10ffff || (code >= 0xd800 && code < 0xe000))
            return 0;
        *text = end + 1;
        return (uint32_t)code;
    }
    for (size_t i = 0; i < COUNT_OF(named); i++) {
        if (strncmp(name, named[i].name, strlen(named[i].name)) == 0) {
            *text = name + strlen(named[i].name);
            return named[i].code;
        }
    }
    return 0;
}

// Copies the next character as UTF-8, or a space for a tag that parts words. Returns its length.
static size_t next_character(const char **html, char out[4])
{
    const char *text = *html;
    if (text[0] == '<' && (isalpha((unsigned char)text[1]) || text[1] == '/' || text[1] == '!')) {
        const bool script = strncasecmp(text, "<script", 7) == 0,
                   style = strncasecmp(text, "<style", 6) == 0;
        const char *closing =
            script || style ? strcasestr(text, script ? "</script" : "</style") : text;
        const char *end = closing ? strchr(closing, '>') : NULL;
        *html = end ? end + 1 : text + strlen(text);
        out[0] = ' ';
        return strncasecmp(text, "<br", 3) == 0 || strncasecmp(text, "</p", 3) == 0 ||
               strncasecmp(text, "</div", 5) == 0;
    }
    const uint32_t code = text[0] == '&' ? read_entity(html) : 0;
    size_t length = 0;
    if (code == 0) {
        do
            out[length++] = *(*html)++;
        while (length < 4 && (**html & 0xc0) == 0x80);
        return length;
    }
    return utf8_encode((uint32_t)code, out);
}

void html_to_text(const char *html, char *out, size_t room)
{
    size_t used = 0;
    for (bool spaced = false; *html;) {
        char character[4];
        const size_t length = next_character(&html, character);
        if (length > 0 && ((unsigned char)character[0] <= ' ' || character[0] == 0x7f)) {
            spaced = used > 0;
        } else if (length > 0) {
            if (used + length + 2 > room)
                break;
            if (spaced)
                out[used++] = ' ';
            memcpy(out + used, character, length);
            used += length;
            spaced = false;
        }
    }
    out[used] = '\0';
}

static bool read_numbers(const json_t *value, int32_t count, double *numbers)
{
    if (json_is_string(value))
        return parse_numbers(json_string_value(value), ',', count, numbers);
    for (int32_t i = 0; i < count; i++) {
        const json_t *own = count > 1 && json_array_size(value) == (size_t)count
                                ? json_array_get(value, (size_t)i)
                            : count > 1 ? NULL
                                        : value;
        if (json_is_number(own))
            numbers[i] = json_number_value(own);
        else if (!json_is_string(own) ||
                 !parse_numbers(json_string_value(own), ',', 1, &numbers[i]))
            return false;
    }
    return true;
}

static const json_t *find(const json_t *object, const char *key)
{
    const json_t *value = json_object_get(object, key);
    return json_is_null(value) || (json_is_string(value) && json_string_length(value) == 0) ? NULL
                                                                                            : value;
}

static bool says(const json_t *object, const char *key, const char *word)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text && strcasecmp(text, word) == 0;
}

static bool read_extent(const json_t *object, TileMetadata *metadata, Error *error)
{
    double numbers[4];
    for (int32_t end = 0; end < 2; end++) {
        const char *key = end ? "maxzoom" : "minzoom";
        const json_t *zoom = find(object, key);
        if (!zoom)
            continue;
        if (!(read_numbers(zoom, 1, numbers) && numbers[0] >= 0 && numbers[0] <= MOST_ZOOM))
            return FAIL(error, "its %s is not a number from 0 to %d", key, MOST_ZOOM);
        metadata->zooms[end] = (int32_t)numbers[0];
    }
    if (metadata->zooms[1] != UNKNOWN_ZOOM && metadata->zooms[0] > metadata->zooms[1])
        return FAIL(error, "its minzoom is above its maxzoom");
    if (!find(object, "bounds"))
        return true;
    if (!read_numbers(find(object, "bounds"), 4, numbers) || fabs(numbers[0]) > 360 ||
        fabs(numbers[2]) > 360 || numbers[0] == numbers[2] || numbers[1] >= numbers[3] ||
        numbers[1] < -91 || numbers[3] > 91)
        return FAIL(error, "its bounds are not west, south, east and north in degrees");
    metadata->bounds = (Bounds){numbers[0], numbers[1], numbers[2], numbers[3]};
    return true;
}

bool tile_metadata_read(const json_t *object, TileMetadata *metadata, Error *error)
{
    if (says(object, "encoding", "terrarium"))
        metadata->encoding = HEIGHTS_TERRARIUM;
    if (says(object, "encoding", "mapbox") || says(object, "encoding", "terrain-rgb") ||
        says(object, "encoding", "terrainrgb"))
        metadata->encoding = HEIGHTS_TERRAIN_RGB;
    metadata->rows_upwards = metadata->rows_upwards || says(object, "scheme", "tms");
    metadata->is_vector = metadata->is_vector || says(object, "format", "pbf") ||
                          says(object, "format", "mvt") ||
                          json_array_size(json_object_get(object, "vector_layers")) > 0;
    if (json_is_string(find(object, "attribution")))
        html_to_text(json_string_value(find(object, "attribution")), metadata->credit,
                     sizeof metadata->credit);
    return read_extent(object, metadata, error);
}
