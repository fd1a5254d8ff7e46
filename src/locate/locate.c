#include "locate/locate.h"

#include <errno.h>
#include <unistd.h>

#include "base/files.h"
#include "locate/raster_cache.h"
#include "net/url.h"
#include "source/pack/pack.h"

// Its files, if not its manifest, give away a damaged pack.
static bool is_pack_folder(const char *path)
{
    char *info = text_format("%s/" MANIFEST_FILE, path),
         *index = text_format("%s/%s", path, layer_index_file(LAYER_HEIGHT));
    const bool found = file_exists(info) || file_exists(index);
    free(info);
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

Source *terrain_request_open(const TerrainRequest *request, Error *error)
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
        Source *pack = pack_open(folder, error);
        free(folder);
        return pack;
    }
    return terrain_request_check(request, error)
               ? raster_cache_open(request, strcmp(name, "demo") == 0, error)
               : NULL;
}
