// TileJSON: metadata, and the addresses of the tiles.
#include <string.h>
#include <strings.h>

#include "base/files.h"
#include "net/url.h"
#include "source/tiles/tile_archive.h"

enum { MOST_BYTES = 4 << 20, MOST_TEMPLATES = 8 };

static bool is_json(const Bytes *body)
{
    Error ignored;
    json_t *root = json_from_bytes(body->items, body->count, &ignored);
    json_decref(root);
    return root != NULL;
}

static bool fetch(const char *location, Web *web, Bytes *out, Error *error)
{
    char *url = url_normalise(location, error);
    WebFile file = {0};
    const bool ok =
        url &&
        web_get(web,
                &(HttpRequest){
                    .url = url, .name = "the TileJSON", .limit = MOST_BYTES, .is_sound = is_json},
                0, &file, error);
    *out = file.body;
    free(url);
    return ok && (!file.missing || FAIL(error, "the TileJSON is not on the server"));
}

// NULL on failure.
static char *resolve(const char *location, const char *address, Error *error)
{
    if (is_url(location)) {
        char *url = strncasecmp(address, "file:", 5) == 0 ? NULL : url_resolve(location, address);
        if (url && is_url(url))
            return url;
        free(url);
        error_set(error, STATUS_FAILED,
                  "a TileJSON on the web may name only http and https tiles, not local files");
        return NULL;
    }
    const char *slash = strrchr(location, '/');
    if (strncasecmp(address, "file://", 7) == 0)
        return text_format("%s", address + 7);
    if (is_url(address) || address[0] == '/' || !slash)
        return text_format("%s", address);
    return text_format("%.*s%s", (int)(slash + 1 - location), location, address);
}

TileArchive *tilejson_open(const char *location, Web *web, Error *error)
{
    Bytes text = {0};
    const bool read = is_url(location) ? fetch(location, web, &text, error)
                                       : file_read(location, MOST_BYTES, &text, error);
    json_t *root = read ? json_from_bytes(text.items, text.count, error) : NULL;
    const json_t *tiles = json_object_get(root, "tiles");
    TileMetadata metadata = tile_metadata_default();
    bool ok = root &&
              (json_is_string(json_array_get(tiles, 0)) ||
               FAIL(error, "it is not TileJSON: it has no list of \"tiles\"")) &&
              tile_metadata_read(root, &metadata, error);
    char *templates[MOST_TEMPLATES];
    const char *fixed[MOST_TEMPLATES];
    size_t count = 0;
    for (; ok && count < MOST_TEMPLATES && json_is_string(json_array_get(tiles, count)); count++)
        ok = (fixed[count] = templates[count] = resolve(
                  location, json_string_value(json_array_get(tiles, count)), error)) != NULL;
    TileArchive *archive = ok ? template_open(fixed, count, &metadata, web, error) : NULL;
    while (count)
        free(templates[--count]);
    json_decref(root);
    free(text.items);
    return archive;
}
