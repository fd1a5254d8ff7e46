#include "locate/locate.h"

#include <errno.h>
#include <unistd.h>

#include "base/files.h"
#include "locate/raster_cache.h"
#include "locate/tile_location.h"
#include "locate/web_terrain.h"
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
    return is_pack_folder(name) ||
           ((is_manifest(name) || (is_url(name) && !is_raster_url(name))) && !is_tile_source(name));
}

bool terrain_request_check(const TerrainRequest *request, Error *error)
{
    const char *name = request->name;
    return strcmp(name, "demo") == 0 || is_tile_source(name) || may_be_gdal_name(name) ||
           access(name, R_OK) == 0 || FAIL(error, "cannot read %s: %s", name, strerror(errno));
}

// Whether a word on the command line is this option, or its value.
static bool is_part_of(const Words *arguments, size_t index, const char *option)
{
    while (index > 0 && strncmp(arguments->items[index], "--", 2) != 0)
        index--;
    const char *word = arguments->items[index];
    return strncmp(word, option, strlen(option)) == 0 && strchr("=", word[strlen(option)]);
}

static bool is_part_of_any(const Words *arguments, size_t index, const char *const *options,
                           size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (is_part_of(arguments, index, options[i]))
            return true;
    return false;
}

// The caller frees the list.
static Words without(const Words *arguments, const char *option)
{
    Words kept = {0};
    for (size_t i = 0; i < arguments->count; i++)
        if (!is_part_of(arguments, i, option))
            LIST_PUSH(kept, arguments->items[i]);
    return kept;
}

// The first that web tiles have no use for, nor a photo over them if there is one; or NULL.
static const char *find_raster_option(const Words *arguments, bool with_photo)
{
    enum { OF_TILES = 2 };
    static const char *const useful[] = {"--imagery", "--encoding",       "--lossless", "--quality",
                                         "--bands",   "--imagery-nodata", "--crs",      "--force"};
    for (size_t i = 0; i < arguments->count; i++)
        if (!is_part_of_any(arguments, i, useful, with_photo ? COUNT_OF(useful) : OF_TILES))
            return arguments->items[i];
    return NULL;
}

// GDAL reads MBTiles too, and is left to when the options are a raster's.
static bool is_streamed(const char *name, bool with_raster_options)
{
    return is_tile_source(name) &&
           !(with_raster_options && path_has_extension(name, ".mbtiles") && !is_url(name));
}

// Sets `imagery` to the SOURCE among the request's, or to NULL if it has only rasters.
static bool find_tiled_imagery(const TerrainRequest *request, const char **imagery, Error *error)
{
    const ImportOptions *options = &request->pack;
    const bool as_rasters =
        options->imagery.count > 1 || options->lossless || options->quality || options->bands[0];
    *imagery = NULL;
    for (size_t i = 0; i < options->imagery.count; i++) {
        const char *name = options->imagery.items[i];
        if (is_streamed(name, as_rasters) || (is_url(name) && !is_raster_url(name)))
            *imagery = name;
    }
    return !*imagery || options->imagery.count == 1 ||
           FAIL_USAGE(error, "--imagery takes rasters, or else one source of web tiles");
}

// A server may keep TileJSON at any address.
static bool is_tilejson_url(const char *url)
{
    Error ignored;
    Web *web = web_create(&(WebOptions){0});
    TileArchive *archive = tilejson_open(url, web, &ignored);
    if (archive)
        archive->close(archive);
    web_let_go(web);
    return archive != NULL;
}

// NULL with `is_tiles` set if the URL turns out to be TileJSON.
static Source *open_pack(const TerrainRequest *request, bool *is_tiles, Error *error)
{
    const char *name = request->name, *slash = strrchr(name, '/');
    const Words *arguments = &request->pack_arguments;
    const char *option =
        request->pack.imagery.count ? "--imagery" : find_raster_option(arguments, false);
    if (!option && arguments->count && !request->web.base && !is_url(name))
        option = "--encoding";
    if (option) {
        error_set(error, STATUS_USAGE, "%s applies to a raster, and %s is already a pack", option,
                  is_url(name) ? "the URL" : name);
        return NULL;
    }
    // A pack on a server is never cached, so it can only be tiles.
    if ((*is_tiles = is_url(name) && request->web.offline))
        return NULL;
    char *folder = is_manifest(name)
                       ? text_format("%.*s.", slash ? (int)(slash + 1 - name) : 0, name)
                       : text_format("%s", name);
    bool is_pack;
    Source *pack = pack_try(folder, &is_pack, error);
    free(folder);
    *is_tiles = !is_pack && is_tilejson_url(name);
    return pack;
}

// A raster's pack has the name of its place in the cache. A URL may hold a key.
static void name_as_given(Source *pack, const char *name)
{
    if (is_url(name))
        return;
    free(pack->name);
    pack->name = text_format("%s", name);
}

// --encoding may be meant for the raster or for its base.
static Source *open_raster(TerrainRequest *request, Error *error)
{
    const bool demo = strcmp(request->name, "demo") == 0;
    if (!terrain_request_check(request, error))
        return NULL;
    Source *pack = raster_cache_open(request, demo, error);
    request->encoding_is_rasters = pack != NULL;
    if (pack || !request->web.base || request->pack.encoding == NOT_CHOSEN)
        return pack;
    TerrainRequest plain = *request;
    plain.pack_arguments = without(&request->pack_arguments, "--encoding");
    pack = raster_cache_open(&plain, demo, error);
    free(plain.pack_arguments.items);
    return pack;
}

// The request's imagery, as a pack of its own.
static Source *open_photo(const TerrainRequest *request, Error *error)
{
    TerrainRequest alone = *request;
    alone.name = request->pack.imagery.items[0];
    if (!may_be_gdal_name(alone.name) && !file_exists(alone.name)) {
        error_set(error, STATUS_FAILED,
                  "%s: there is no such file, and `terrawave sources` has no such name",
                  alone.name);
        return NULL;
    }
    alone.pack_arguments = without(&request->pack_arguments, "--encoding");
    LIST_PUSH(alone.pack_arguments, "--photo-alone");
    Source *photo = raster_cache_open(&alone, false, error);
    free(alone.pack_arguments.items);
    if (photo)
        name_as_given(photo, alone.name);
    return photo;
}

static Source *open_tiles(const TerrainRequest *request, const char *imagery, Error *error)
{
    const bool with_photo = request->pack.imagery.count > 0;
    const char *option = find_raster_option(&request->pack_arguments, with_photo);
    if (option) {
        error_set(error, STATUS_USAGE,
                  "%s applies to a raster, and TERRAIN is web tiles; `terrawave pack` with "
                  "--bounds makes a pack of them",
                  option);
        return NULL;
    }
    WebLayers layers = {.heights = request->name, .imagery = imagery};
    if (with_photo && !(layers.photo = open_photo(request, error)))
        return NULL;
    return web_terrain_open(request, &layers, error);
}

// The request has no tiled imagery left in it.
static Source *open_layers(TerrainRequest *request, const char *imagery, Error *error)
{
    const bool with_raster_options =
        request->pack.imagery.count || find_raster_option(&request->pack_arguments, false);
    bool is_tiles = (is_world(request->name) || !is_pack_folder(request->name)) &&
                    is_streamed(request->name, with_raster_options);
    Source *pack = is_tiles                         ? NULL
                   : terrain_is_pack(request->name) ? open_pack(request, &is_tiles, error)
                                                    : open_raster(request, error);
    if (is_tiles)
        return open_tiles(request, imagery, error);
    if (!pack || !(imagery || request->web.base))
        return pack;
    name_as_given(pack, request->name);
    return web_terrain_open(request, &(WebLayers){.pack = pack, .imagery = imagery}, error);
}

Source *terrain_request_open(const TerrainRequest *request, Error *error)
{
    const char *imagery;
    if (!find_tiled_imagery(request, &imagery, error))
        return NULL;
    const bool photo_over_tiles =
        request->pack.imagery.count && !imagery && is_streamed(request->name, true);
    if (request->web.base_imagery && !request->web.base && !photo_over_tiles) {
        error_set(error, STATUS_USAGE, "--base-imagery needs --base");
        return NULL;
    }
    TerrainRequest rest = *request;
    if (imagery) {
        rest.pack_arguments = without(&request->pack_arguments, "--imagery");
        rest.pack.imagery.count = 0;
    }
    Source *source = open_layers(&rest, imagery, error);
    if (imagery)
        free(rest.pack_arguments.items);
    if (source && request->pack.credit)
        terrain_add_credit(source->info, request->pack.credit);
    return source;
}

TerrainRequest terrain_request_with_photos(const TerrainRequest *request, char *const *photos,
                                           size_t count)
{
    static const char *const of_old_imagery[] = {"--imagery", "--bands", "--imagery-nodata"};
    TerrainRequest own = *request;
    own.pack.imagery = own.pack_arguments = (Words){0};
    for (size_t i = 0; i < request->pack_arguments.count; i++)
        if (!is_part_of_any(&request->pack_arguments, i, of_old_imagery, COUNT_OF(of_old_imagery)))
            LIST_PUSH(own.pack_arguments, request->pack_arguments.items[i]);
    for (size_t i = 0; i < count; i++) {
        LIST_PUSH(own.pack.imagery, photos[i]);
        LIST_PUSH(own.pack_arguments, "--imagery");
        LIST_PUSH(own.pack_arguments, photos[i]);
    }
    const char *tiles;
    if (!own.web.base && is_streamed(own.name, true) &&
        find_tiled_imagery(request, &tiles, &(Error){0}) && tiles)
        own.web.base_imagery = tiles;
    return own;
}
