#include "locate/tile_location.h"

#include <strings.h>

#include "base/files.h"
#include "locate/catalogue.h"
#include "net/url.h"
#include "source/pack/manifest.h"

typedef enum {
    KIND_OTHER,
    KIND_TEMPLATE,
    KIND_FOLDER,
    KIND_TILEJSON,
    KIND_PMTILES,
    KIND_MBTILES
} Kind;

// TileJSON names its tiles near the start, unless it describes many vector layers first.
enum { SNIFFED_BYTES = 64 << 10 };

static bool has_key(const char *text, size_t size, const char *key)
{
    char *quoted = text_format("\"%s\"", key), wide[32] = {0};
    const size_t length = strlen(quoted);
    for (size_t i = 0; i < length; i++)
        wide[2 * i] = quoted[i];
    const bool found =
        memmem(text, size, quoted, length) || memmem(text, size, wide, 2 * length - 1);
    free(quoted);
    return found;
}

static Kind kind_of_file(const char *path)
{
    if (path_has_extension(path, ".mbtiles"))
        return KIND_MBTILES;
    if (path_has_extension(path, ".pmtiles"))
        return KIND_PMTILES;
    char *text = NEW(char, SNIFFED_BYTES);
    FILE *file = is_regular_file(path) ? fopen(path, "rbe") : NULL;
    const size_t size = file ? fread(text, 1, SNIFFED_BYTES, file) : 0;
    if (file)
        fclose(file);
    const bool is_json = memchr(text, '{', min_size(size, 16)) && !has_key(text, size, "features");
    const Kind kind = size > 7 && memcmp(text, "PMTiles", 7) == 0 ? KIND_PMTILES
                      : is_json && (has_key(text, size, "tiles") || has_key(text, size, "tilejson"))
                          ? KIND_TILEJSON
                          : KIND_OTHER;
    free(text);
    return kind;
}

static Kind kind_of_url(const char *url)
{
    char *file = url_file_name(url);
    const Kind kind = path_has_extension(file, ".pmtiles")   ? KIND_PMTILES
                      : path_has_extension(file, ".mbtiles") ? KIND_MBTILES
                      : path_has_extension(file, ".json") && strcmp(file, MANIFEST_FILE) != 0
                          ? KIND_TILEJSON
                          : KIND_OTHER;
    free(file);
    return kind;
}

static Kind kind_of(const char *name)
{
    if (is_folder(name))
        return is_tile_folder(name) ? KIND_FOLDER : KIND_OTHER;
    if (!file_exists(name) && (strstr(name, "{z}") || strstr(name, "{x}")))
        return KIND_TEMPLATE;
    return is_url(name) ? kind_of_url(name) : kind_of_file(name);
}

const char implied_world[] = WORLD;

bool is_world(const char *name)
{
    return name == implied_world || (strcmp(name, WORLD) == 0 && !file_exists(name));
}

bool is_tile_source(const char *name)
{
    if (is_world(name) || kind_of(name) != KIND_OTHER)
        return true;
    Error ignored;
    json_t *catalogue = file_exists(name) ? NULL : catalogue_read(&ignored);
    const bool named = catalogue_source(catalogue, name) != NULL;
    json_decref(catalogue);
    return named;
}

static TileArchive *open_location(const char *location, const TileMetadata *known, Web *web,
                                  Error *error)
{
    switch (kind_of(location)) {
    case KIND_TEMPLATE:
        return template_open(&location, 1, known, web, error);
    case KIND_FOLDER:
        return tile_folder_open(location, error);
    case KIND_PMTILES:
        return pmtiles_open(location, web, error);
    case KIND_MBTILES:
        if (!is_url(location))
            return mbtiles_open(location, error);
        error_set(error, STATUS_FAILED,
                  "MBTiles cannot be read from a server; download it, or convert it to PMTiles");
        return NULL;
    default:
        if (is_url(location) || kind_of(location) == KIND_TILEJSON)
            return tilejson_open(location, web, error);
        error_set(error, STATUS_FAILED,
                  file_exists(location)
                      ? "it is not web tiles: a z/x/y folder, TileJSON, PMTiles or MBTiles"
                      : "there is no such file, and `terrawave sources` has no such name");
        return NULL;
    }
}

static TileArchive *open_named(const json_t *entry, bool heights, Web *web, Error *error)
{
    TileMetadata known = tile_metadata_default();
    if (!tile_metadata_read(entry, &known, error))
        return NULL;
    if (heights != (known.encoding != HEIGHTS_UNSTATED)) {
        error_set(error, STATUS_USAGE,
                  heights ? "it is imagery, not heights; it goes after --imagery"
                          : "it is heights, not imagery");
        return NULL;
    }
    TileArchive *archive = open_location(catalogue_text(entry, "tiles"), &known, web, error);
    if (archive && known.credit[0])
        memcpy(archive->metadata.credit, known.credit, sizeof known.credit);
    return archive;
}

TileSet *tile_source_open(const TileLocation *location, TileSetOptions options, Error *error)
{
    const char *source = location->source;
    const json_t *catalogue = location->catalogue;
    Web *web = location->web;
    const json_t *entry =
        file_exists(source) && !location->is_worlds ? NULL : catalogue_source(catalogue, source);
    // Any part of an address but its host may be a key.
    char *name = is_url(source) ? url_host(source) : text_format("%s", source);
    const TileMetadata unknown = tile_metadata_default();
    TileArchive *archive = entry ? open_named(entry, options.is_heights, web, error)
                                 : open_location(source, &unknown, web, error);
    if (archive && location->for_bulk && archive->host &&
        !catalogue_allows_bulk(catalogue, archive->host)) {
        error_set(error, STATUS_FAILED, "the terms of %s forbid bulk download", archive->host);
        archive->close(archive);
        archive = NULL;
    }
    char *title = is_url(source) ? text_format("the %s at %s",
                                               options.is_heights ? "heights" : "imagery", name)
                                 : text_format("%s", name);
    options.name = title;
    if (!archive)
        error_prefix(error, "%s", title);
    TileSet *set = archive ? tile_set_open(archive, &options, error) : NULL;
    free(title);
    free(name);
    return set;
}
