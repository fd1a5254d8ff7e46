#include "locate/raster_cache.h"

#include "base/files.h"
#include "base/numbers.h"
#include "locate/cache.h"
#include "locate/dependencies.h"
#include "net/url.h"
#include "source/pack/pack.h"

bool is_raster_url(const char *url)
{
    static const char *const endings[] = {".tif", ".tiff", ".jp2", ".vrt", ".png", ".jpg", ".jpeg"};
    char *file = url_file_name(url);
    bool found = false;
    for (size_t i = 0; i < COUNT_OF(endings); i++)
        found = found || path_has_extension(file, endings[i]);
    free(file);
    return found;
}

static bool names_raster_url(const TerrainRequest *request)
{
    bool found =
        is_url(request->name) && is_raster_url(request->name) && !strchr(request->name, '{');
    for (size_t i = 0; i < request->pack.imagery.count; i++) {
        const char *name = request->pack.imagery.items[i];
        found = found || (is_url(name) && is_raster_url(name) && !strchr(name, '{'));
    }
    return found;
}

static char *cache_entry(const TerrainRequest *request, bool demo, Error *error)
{
    uint64_t hash = dependencies_hash_environment(hash_add_text(PACK_FORMAT, TERRAWAVE_VERSION));
    hash = demo ? hash : dependencies_hash_name(hash, request->name);
    for (size_t i = 0; i < request->pack.imagery.count; i++)
        hash = dependencies_hash_name(hash, request->pack.imagery.items[i]);
    if (request->pack.crs && file_exists(request->pack.crs))
        hash = dependencies_hash_name(hash, request->pack.crs);
    for (size_t i = 0; i < request->pack_arguments.count; i++) {
        const char *word = request->pack_arguments.items[i];
        bool counts = strcmp(word, "--force") != 0 && strcmp(word, "--offline") != 0;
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

Source *raster_cache_open(const TerrainRequest *request, bool demo, Error *error)
{
    char *entry = cache_entry(request, demo, error);
    if (!entry)
        return NULL;
    const bool unreachable = request->web.offline && names_raster_url(request);
    const bool current = unreachable || (!request->pack.force && dependencies_unchanged(entry));
    Source *pack = current ? pack_open(entry, error) : NULL;
    if (!pack && unreachable) {
        error_set(error, STATUS_FAILED,
                  "that raster is not in the cache, and --offline keeps to what is");
    } else if (!pack) {
        Words arguments = {0};
        LIST_PUSH(arguments, "--for-cache");
        if (current) // and yet it does not open
            LIST_PUSH(arguments, "--force");
        for (size_t i = 0; i < request->pack_arguments.count; i++)
            LIST_PUSH(arguments, request->pack_arguments.items[i]);
        for (const char *const *word =
                 (const char *const[]){"-o", entry, "--", request->name, NULL};
             *word; word++)
            LIST_PUSH(arguments, *word);
        if (importer_run(&arguments, request->watch, error)) {
            // Another program that packed the same entry may be swapping it in just now.
            for (int32_t attempt = 0; attempt < 3 && !pack; attempt++)
                pack = pack_open(entry, error);
        }
        free(arguments.items);
    }
    if (pack)
        cache_keep(entry, &request->listener);
    free(entry);
    return pack;
}
