#include "locate/dependencies.h"

#include <jansson.h>
#include <sys/stat.h>

#include "base/numbers.h"

// 0 if there is no such file.
static json_int_t stamp_of(const char *path)
{
    struct stat facts;
    if (stat(path, &facts) != 0)
        return 0;
    const int64_t values[] = {facts.st_size, facts.st_mtim.tv_sec, facts.st_mtim.tv_nsec,
                              facts.st_ctim.tv_sec, facts.st_ctim.tv_nsec};
    uint64_t hash = 0;
    for (size_t i = 0; i < COUNT_OF(values); i++)
        hash = hash_add(hash, (uint64_t)values[i]);
    return (json_int_t)(hash >> 12) + 1;
}

// A path is any bytes, and JSON holds only Unicode.
static json_t *encode_path(const char *path)
{
    json_t *text = json_string(path);
    if (text)
        return text;
    json_t *bytes = json_array();
    for (; *path; path++)
        json_array_append_new(bytes, json_integer((uint8_t)*path));
    return bytes;
}

static char *decode_path(const json_t *encoded)
{
    if (json_is_string(encoded))
        return text_format("%s", json_string_value(encoded));
    char *path = NEW_ZEROED(char, json_array_size(encoded) + 1);
    for (size_t i = 0; i < json_array_size(encoded); i++)
        path[i] = (char)json_integer_value(json_array_get(encoded, i));
    return path;
}

uint64_t dependencies_hash_name(uint64_t hash, const char *name)
{
    // One of GDAL's own names, such as NETCDF:dem.nc:z, may have a relative path anywhere in it.
    char *real = realpath(name, NULL), *here = real ? NULL : realpath(".", NULL);
    hash = hash_add_text(hash_add_text(hash, real ? real : name), here ? here : "");
    free(real);
    free(here);
    return hash;
}

char *dependencies_describe(const Paths *paths)
{
    json_t *list = json_array();
    for (size_t i = 0; i < paths->count; i++) {
        char *path = realpath(paths->items[i], NULL);
        if (path)
            json_array_append_new(
                list, json_pack("{so sI}", "path", encode_path(path), "stamp", stamp_of(path)));
        free(path);
    }
    char *text = json_dumps(list, JSON_INDENT(1));
    json_decref(list);
    return text;
}

bool dependencies_unchanged(const char *folder)
{
    char *file = text_format("%s/" DEPENDENCIES_FILE, folder);
    json_t *list = json_load_file(file, 0, NULL);
    bool same = json_is_array(list);
    for (size_t i = 0; same && i < json_array_size(list); i++) {
        const json_t *entry = json_array_get(list, i);
        char *path = decode_path(json_object_get(entry, "path"));
        same = stamp_of(path) == json_integer_value(json_object_get(entry, "stamp"));
        free(path);
    }
    json_decref(list);
    free(file);
    return same;
}
