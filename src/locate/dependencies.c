#include "locate/dependencies.h"

#include <ctype.h>
#include <dirent.h>
#include <jansson.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/map.h"
#include "base/numbers.h"

bool is_sidecar(const char *name)
{
    static const char *const endings[] = {".prj", ".hdr",  ".aux.xml", ".ovr",  ".msk",   ".aux",
                                          ".rrd", ".stx",  ".clr",     ".tab",  ".wld",   ".tfw",
                                          ".jgw", ".pgw",  ".j2w",     ".blw",  ".gfw",   ".bpw",
                                          ".wpw", ".tifw", ".jpgw",    ".pngw", ".tiffw", ".jpegw"};
    for (size_t i = 0; i < COUNT_OF(endings); i++)
        if (path_has_extension(name, endings[i]))
            return true;
    return false;
}

// The sidecars of one folder, which a mosaic's many files then share.
typedef struct {
    char *folder;
    Map stamps; // by stem
} Sidecars;

static void sidecars_free(Sidecars *sidecars)
{
    free(sidecars->folder);
    map_free(&sidecars->stamps);
    *sidecars = (Sidecars){0};
}

static uint64_t hash_stem(const char *name)
{
    uint64_t hash = 0;
    for (; *name && *name != '.'; name++)
        hash = hash_add(hash, (uint64_t)tolower((unsigned char)*name));
    return hash >> 1;
}

static const char *base_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

// A sidecar that appears later changes how a raster is read, and GDAL could not have listed it.
static uint64_t sidecar_stamp(Sidecars *sidecars, const char *path)
{
    char *folder = text_format("%.*s.", (int)(base_name(path) - path), path);
    if (sidecars->folder && strcmp(folder, sidecars->folder) == 0) {
        free(folder);
    } else {
        sidecars_free(sidecars);
        DIR *listing = opendir(sidecars->folder = folder);
        for (const struct dirent *item; listing && (item = readdir(listing));) {
            struct stat facts;
            if (is_sidecar(item->d_name) && fstatat(dirfd(listing), item->d_name, &facts, 0) == 0)
                map_put(&sidecars->stamps, hash_stem(item->d_name))->number += hash_add_text(
                    hash_add((uint64_t)facts.st_mtim.tv_sec, (uint64_t)facts.st_mtim.tv_nsec) +
                        (uint64_t)facts.st_size,
                    item->d_name);
        }
        if (listing)
            closedir(listing);
    }
    return map_number(&sidecars->stamps, hash_stem(base_name(path)));
}

// 0 if there is no such file.
static json_int_t stamp_of(Sidecars *sidecars, const char *path)
{
    struct stat facts;
    char *real = stat(path, &facts) == 0 ? realpath(path, NULL) : NULL;
    if (!real)
        return 0;
    const int64_t values[] = {facts.st_size, facts.st_mtim.tv_sec, facts.st_mtim.tv_nsec,
                              facts.st_ctim.tv_sec, facts.st_ctim.tv_nsec};
    const uint64_t hash = hash_add_text(sidecar_stamp(sidecars, path), real);
    free(real);
    return (json_int_t)(hash_add_bytes(hash, values, sizeof values) >> 12) + 1;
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
    // A link has sidecars of its own, so only the folder is resolved. One of GDAL's own names, such
    // as NETCDF:dem.nc:z, may have a relative path anywhere in it.
    const char *rest = file_exists(name) ? base_name(name) : name;
    char *folder = text_format("%.*s.", (int)(rest - name), name), *real = realpath(folder, NULL);
    hash = hash_add_text(hash_add_text(hash, real ? real : folder), rest);
    free(folder);
    free(real);
    return hash;
}

uint64_t dependencies_hash_environment(uint64_t hash)
{
    static const char *const openings[] = {"GDAL_", "GTIFF_", "PROJ_",    "OSR_", "OGR_", "PDS_",
                                           "DTED_", "GRIB_",  "AAIGRID_", "XYZ_", "BAG_", "NITF_"};
    static const char *const harmless[] = {"GDAL_CACHEMAX=", "GDAL_NUM_THREADS=", "GDAL_HTTP_"};
    uint64_t sum = 0;
    for (char **variable = environ; *variable; variable++) {
        bool counts = false;
        for (size_t i = 0; i < COUNT_OF(openings); i++)
            counts = counts || strncmp(*variable, openings[i], strlen(openings[i])) == 0;
        for (size_t i = 0; i < COUNT_OF(harmless); i++)
            counts = counts && strncmp(*variable, harmless[i], strlen(harmless[i])) != 0;
        sum += counts ? hash_add_text(0, *variable) : 0;
    }
    return hash_add(hash, sum);
}

char *dependencies_describe(const Paths *paths, uint64_t remote_stamp)
{
    Sidecars sidecars = {0};
    json_t *list = json_array();
    for (size_t i = 0; i < paths->count; i++) {
        const char *path = paths->items[i];
        const json_int_t stamp = stamp_of(&sidecars, path);
        if (stamp)
            json_array_append_new(list,
                                  json_pack("{so sI}", "path", encode_path(path), "stamp", stamp));
    }
    if (remote_stamp) // no file has this name, so the record never passes as unchanged
        json_array_append_new(
            list, json_pack("{ss sI}", "path", "", "stamp", (json_int_t)(remote_stamp >> 12) + 1));
    char *text = json_dumps(list, JSON_INDENT(1));
    json_decref(list);
    sidecars_free(&sidecars);
    return text;
}

bool dependencies_write(const char *folder, const char *record, Error *error)
{
    char *path = text_format("%s/" DEPENDENCIES_FILE, folder);
    const bool ok = !record || file_write(path, record, strlen(record), error);
    free(path);
    return ok;
}

static json_t *load_record(const char *folder)
{
    char *file = text_format("%s/" DEPENDENCIES_FILE, folder);
    json_t *list = json_load_file(file, 0, NULL);
    free(file);
    return list;
}

bool dependencies_unchanged(const char *folder)
{
    Sidecars sidecars = {0};
    json_t *list = load_record(folder);
    bool same = json_is_array(list);
    for (size_t i = 0; same && i < json_array_size(list); i++) {
        const json_t *entry = json_array_get(list, i);
        char *path = decode_path(json_object_get(entry, "path"));
        same = stamp_of(&sidecars, path) == json_integer_value(json_object_get(entry, "stamp"));
        free(path);
    }
    json_decref(list);
    sidecars_free(&sidecars);
    return same;
}

bool dependencies_match(const char *folder, const char *record)
{
    json_t *kept = load_record(folder), *given = json_loads(record, 0, NULL);
    const bool same = json_equal(kept, given);
    json_decref(kept);
    json_decref(given);
    return same;
}

uint64_t dependencies_fingerprint(const Paths *paths)
{
    uint64_t hash = 0;
    for (size_t i = 0; i < paths->count; i++) {
        struct stat facts;
        // A folder's own time changes with anything that is written in it, such as the parts.
        if (stat(paths->items[i], &facts) != 0 || S_ISDIR(facts.st_mode))
            continue;
        const int64_t values[] = {facts.st_size, facts.st_mtim.tv_sec, facts.st_mtim.tv_nsec};
        hash =
            hash_add_bytes(hash_add_text(hash, base_name(paths->items[i])), values, sizeof values);
    }
    return hash;
}
