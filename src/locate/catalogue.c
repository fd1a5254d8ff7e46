#include "locate/catalogue.h"

#include <string.h>
#include <strings.h>

#include "base/files.h"
#include "source/tiles/tile_metadata.h"

enum { MOST_BYTES = 1 << 20 };

static const unsigned char built_in[] = {
#include "sources.json.inc"
};

static bool lay_over(json_t *catalogue, const char *path, Error *error)
{
    Bytes text = {0};
    json_t *own = file_read(path, MOST_BYTES, &text, error)
                      ? json_from_bytes(text.items, text.count, error)
                      : NULL;
    const bool ok = own != NULL;
    if (ok)
        json_object_update_recursive(catalogue, own);
    else
        error_prefix(error, "TERRAWAVE_SOURCES");
    json_decref(own);
    free(text.items);
    return ok;
}

static void take_setting(json_t *object, const char *key, const char *variable)
{
    const char *value = getenv(variable);
    if (value)
        json_object_set_new(object, key, json_string_nocheck(value));
}

json_t *catalogue_read(Error *error)
{
    json_t *catalogue = json_from_bytes(built_in, sizeof built_in - 1, error);
    const char *path = getenv("TERRAWAVE_SOURCES");
    if (catalogue && path && *path && !lay_over(catalogue, path, error)) {
        json_decref(catalogue);
        return NULL;
    }
    take_setting(json_object_get(catalogue, WORLD), "heights", "TERRAWAVE_WORLD_HEIGHTS");
    take_setting(json_object_get(catalogue, WORLD), "imagery", "TERRAWAVE_WORLD_IMAGERY");
    take_setting(json_object_get(catalogue, "geocoder"), "url", "TERRAWAVE_GEOCODER");
    return catalogue;
}

const json_t *catalogue_source(const json_t *catalogue, const char *name)
{
    const json_t *source = json_object_get(json_object_get(catalogue, "sources"), name);
    return json_is_object(source) ? source : NULL;
}

const char *catalogue_world(const json_t *catalogue, bool heights)
{
    const char *name =
        catalogue_text(json_object_get(catalogue, WORLD), heights ? "heights" : "imagery");
    return *name && strcmp(name, "none") != 0 ? name : NULL;
}

bool catalogue_allows_bulk(const json_t *catalogue, const char *host)
{
    const json_t *hosts = json_object_get(catalogue, "no_bulk_hosts");
    const size_t length = strcspn(host, ":");
    for (size_t i = 0; i < json_array_size(hosts); i++) {
        const char *domain = json_string_value(json_array_get(hosts, i));
        const size_t own = domain ? strlen(domain) : 0;
        if (domain && own <= length && strncasecmp(host + length - own, domain, own) == 0 &&
            (own == length || host[length - own - 1] == '.'))
            return false;
    }
    return true;
}

const char *catalogue_text(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}
