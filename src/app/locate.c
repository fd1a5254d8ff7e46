#include "app/locate.h"

#include <errno.h>
#include <unistd.h>

#include "app/cache.h"
#include "base/files.h"
#include "packing/sources.h"

OptionGroup terrain_request_group(TerrainRequest *request)
{
    request->pack = pack_options_default();
    OptionGroup group = pack_options_group(&request->pack, &request->pack_arguments);
    group.title = "When TERRAIN is a raster";
    return group;
}

void terrain_request_free(TerrainRequest *request)
{
    free(request->pack.imagery.items);
    free(request->pack_arguments.items);
}

// A world file or a .prj that appears later changes how a raster is read, so their presence counts.
static uint64_t hash_file(uint64_t hash, const char *path)
{
    static const char *const sidecars[] = {".prj", ".hdr", ".wld", ".tfw", ".jgw", ".pgw", ".j2w"};
    char *real = realpath(path, NULL);
    const char *dot = strrchr(path, '.');
    hash = hash_add_text(hash, real ? real : path);
    for (size_t i = 0; i <= COUNT_OF(sidecars) && dot; i++) {
        char *sidecar = i < COUNT_OF(sidecars)
                            ? text_format("%.*s%s", (int)(dot - path), path, sidecars[i])
                            : text_format("%s.aux.xml", path);
        hash = hash_add(hash, file_exists(sidecar));
        free(sidecar);
    }
    free(real);
    return hash;
}

static char *cache_entry(const TerrainRequest *request, bool demo, Error *error)
{
    uint64_t hash = hash_add_text(PACK_FORMAT, TERRAWAVE_VERSION);
    hash = demo ? hash : hash_file(hash, request->name);
    for (size_t i = 0; i < request->pack.imagery.count; i++)
        hash = hash_file(hash, request->pack.imagery.items[i]);
    for (size_t i = 0; i < request->pack_arguments.count; i++) {
        const char *word = request->pack_arguments.items[i];
        bool counts = strcmp(word, "--force") != 0;
        for (size_t j = 0; j < request->pack.imagery.count; j++)
            counts = counts && word != request->pack.imagery.items[j];
        hash = counts ? hash_add_text(hash, word) : hash;
    }
    char *root = cache_folder(error);
    char *entry = root ? text_format("%s/%s-%016llx", root, demo ? "demo" : "raster",
                                     (unsigned long long)hash)
                       : NULL;
    free(root);
    return entry;
}

static Pack *open_through_cache(const TerrainRequest *request, bool demo, Error *error)
{
    char *entry = cache_entry(request, demo, error);
    if (!entry)
        return NULL;
    Pack *pack = !request->pack.force && sources_unchanged(entry) ? pack_open(entry, error) : NULL;
    if (!pack) {
        Words arguments = {0};
        LIST_PUSH(arguments, "--for-cache");
        for (size_t i = 0; i < request->pack_arguments.count; i++)
            LIST_PUSH(arguments, request->pack_arguments.items[i]);
        for (const char *const *word =
                 (const char *const[]){"-o", entry, "--", request->name, NULL};
             *word; word++)
            LIST_PUSH(arguments, *word);
        if (packer_run(&arguments, request->watch, error)) {
            // Another program that packed the same entry may be swapping it in just now.
            for (int32_t attempt = 0; attempt < 3 && !pack; attempt++)
                pack = pack_open(entry, error);
        }
        free(arguments.items);
    }
    if (pack)
        cache_keep(entry);
    free(entry);
    return pack;
}

// Its files, if not its manifest, give away a damaged pack.
static bool is_pack_folder(const char *path)
{
    char *manifest = text_format("%s/" MANIFEST_FILE, path),
         *index = text_format("%s/%s", path, layer_index_file(LAYER_HEIGHT));
    const bool found = file_exists(manifest) || file_exists(index);
    free(manifest);
    free(index);
    return found;
}

static bool is_manifest(const char *name)
{
    const char *slash = strrchr(name, '/');
    return strcmp(slash ? slash + 1 : name, MANIFEST_FILE) == 0 && !is_url(name);
}

bool terrain_is_pack(const char *name)
{
    return is_manifest(name) || is_url(name) || is_pack_folder(name);
}

bool terrain_request_check(const TerrainRequest *request, Error *error)
{
    // URLs and GDAL's own names, such as NETCDF:file:variable, are not paths.
    const char *name = request->name;
    return strcmp(name, "demo") == 0 || strchr(name, ':') || strncmp(name, "/vsi", 4) == 0 ||
           access(name, R_OK) == 0 || FAIL(error, "cannot read %s: %s", name, strerror(errno));
}

Pack *terrain_request_open(const TerrainRequest *request, Error *error)
{
    const char *name = request->name, *slash = strrchr(name, '/');
    if (terrain_is_pack(name)) {
        if (request->pack_arguments.count) {
            error_set(error, STATUS_USAGE, "%s applies to a raster, and %s is already a pack",
                      request->pack_arguments.items[0], is_url(name) ? "the URL" : name);
            return NULL;
        }
        char *folder = is_manifest(name)
                           ? text_format("%.*s.", slash ? (int)(slash + 1 - name) : 0, name)
                           : text_format("%s", name);
        Pack *pack = pack_open(folder, error);
        free(folder);
        return pack;
    }
    return terrain_request_check(request, error)
               ? open_through_cache(request, strcmp(name, "demo") == 0, error)
               : NULL;
}
