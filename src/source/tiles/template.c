// Tiles that are a file each, on disk or on the web.
#include <dirent.h>
#include <errno.h>
#include <sys/stat.h>

#include "base/files.h"
#include "imagery/picture_codec.h"
#include "net/url.h"
#include "source/tiles/mercator.h"
#include "source/tiles/tile_archive.h"

typedef struct {
    TileArchive archive;
    Paths templates;
    Web *web;
} Templates;

bool is_tile_template(const char *name)
{
    return strstr(name, "{z}") && strstr(name, "{x}") &&
           (strstr(name, "{y}") || strstr(name, "{-y}"));
}

// {s} is a server's letter, and {r} and {ratio} mark where a sharper tile could be asked for.
static char *fill_in(const char *template, TileId id, bool rows_upwards)
{
    const int32_t upwards = (int32_t)((1U << id.zoom) - 1) - id.y;
    Bytes out = {0};
    while (*template) {
        const size_t length = *template == '{' ? strcspn(template, "}") + 1 : 1;
        char *key = text_format("%.*s", (int)length, template), value[16] = "";
        if (strcmp(key, "{z}") == 0 || strcmp(key, "{x}") == 0)
            snprintf(value, sizeof value, "%d", key[1] == 'z' ? id.zoom : id.x);
        else if (strcmp(key, "{y}") == 0 || strcmp(key, "{-y}") == 0)
            snprintf(value, sizeof value, "%d", key[1] == '-' || rows_upwards ? upwards : id.y);
        else if (strcmp(key, "{s}") == 0)
            value[0] = 'a';
        const char *text =
            *value || strcmp(key, "{r}") == 0 || strcmp(key, "{ratio}") == 0 ? value : key;
        bytes_append(&out, text, strlen(text));
        template += strlen(key);
        free(key);
    }
    LIST_PUSH(out, 0);
    return (char *)out.items;
}

static bool is_sound(const Bytes *body)
{
    return picture_is_whole(body->items, body->count);
}

static bool read_remote(Web *web, const char *address, const TileRequest *request, Bytes *out,
                        Error *error)
{
    char *url = url_normalise(address, error);
    WebFile file = {0};
    const bool ok = url && web_get(web,
                                   &(HttpRequest){.url = url,
                                                  .name = request->name,
                                                  .limit = MOST_TILE_BYTES,
                                                  .cancelled = request->cancelled,
                                                  .is_sound = is_sound},
                                   0, &file, error);
    *out = file.body;
    free(url);
    return ok;
}

static bool read_local(const char *path, Bytes *out, Error *error)
{
    struct stat facts;
    if (stat(path, &facts) != 0)
        return errno == ENOENT || errno == ENOTDIR ||
               FAIL(error, "cannot read %s: %s", path, strerror(errno));
    return (S_ISREG(facts.st_mode) || FAIL(error, "%s is not a file", path)) &&
           file_read(path, MOST_TILE_BYTES, out, error);
}

static bool read_tile(TileArchive *archive, const TileRequest *request, Bytes *out, Error *error)
{
    const Templates *self = (Templates *)archive;
    // On the web a tile always has the same template, which keeps it cached. On disk each is tried.
    const size_t first =
        archive->host ? ((size_t)request->id.x + (size_t)request->id.y) % self->templates.count : 0;
    bool ok = true;
    for (size_t i = first;
         ok && out->count == 0 && i < (archive->host ? first + 1 : self->templates.count); i++) {
        char *address =
            fill_in(self->templates.items[i], request->id, archive->metadata.rows_upwards);
        ok = archive->host ? read_remote(self->web, address, request, out, error)
                           : read_local(address, out, error);
        free(address);
    }
    return ok;
}

static void close_templates(TileArchive *archive)
{
    paths_free(&((Templates *)archive)->templates);
    free(archive->host);
    free(archive);
}

// The least and greatest number that a folder's entries begin with, and the rest of one's name.
typedef struct {
    int32_t low, high;
    char ending[32];
} Numbered;

static Numbered list_numbered(const char *path, bool files)
{
    Numbered found = {INT32_MAX, -1, ""};
    DIR *folder = opendir(path);
    for (const struct dirent *item; folder && (item = readdir(folder));) {
        char *rest;
        const long number = strtol(item->d_name, &rest, 10);
        if (item->d_name[0] < '0' || item->d_name[0] > '9' || number > INT32_MAX / 2 ||
            (!files && *rest) || strchr(rest, '.') != strrchr(rest, '.'))
            continue;
        found = (Numbered){min_i32(found.low, (int32_t)number),
                           max_i32(found.high, (int32_t)number), ""};
        snprintf(found.ending, sizeof found.ending, "%.30s", rest);
    }
    if (folder)
        closedir(folder);
    return found;
}

// The tiles of one zoom. It gives up, and returns none, if that would mean listing a whole country.
static Rect list_zoom(const char *root, int32_t zoom)
{
    enum { MOST_COLUMNS = 64 };
    char *path = text_format("%s%d", root, zoom);
    const Numbered columns = list_numbered(path, false);
    Numbered rows = {INT32_MAX, -1, ""};
    for (int32_t x = columns.low; x <= columns.high && columns.high - columns.low < MOST_COLUMNS;
         x++) {
        char *column = text_format("%s/%d", path, x);
        const Numbered own = list_numbered(column, true);
        rows = (Numbered){min_i32(rows.low, own.low), max_i32(rows.high, own.high), ""};
        free(column);
    }
    free(path);
    return rows.high < 0 || max_i32(rows.high, columns.high) >> zoom
               ? (Rect){0}
               : rect_spanning(columns.low, rows.low, columns.high, rows.high);
}

// Fills in what the metadata leaves open, from the names of the files. A pyramid whose finest zoom
// varies has its coarse zooms everywhere, so the bounds follow the finer only while those fill
// them.
static void survey_folder(const char *root, bool rows_upwards, TileMetadata *metadata)
{
    const Numbered zooms = list_numbered(*root ? root : ".", false);
    if (zooms.high < 0 || zooms.high > MOST_ZOOM)
        return;
    metadata->zooms[0] = max_i32(metadata->zooms[0], zooms.low);
    metadata->zooms[1] =
        metadata->zooms[1] == UNKNOWN_ZOOM ? zooms.high : min_i32(metadata->zooms[1], zooms.high);
    if (metadata->bounds.east - metadata->bounds.west < 360)
        return;
    Rect tiles = {0};
    for (int32_t zoom = zooms.low; zoom <= zooms.high; zoom++) {
        const Rect own = list_zoom(root, zoom);
        if (rect_is_empty(own) || !mercator_fills(own, tiles))
            return;
        tiles = own;
        metadata->bounds =
            mercator_bounds(zoom, rows_upwards ? (Rect){own.x, (1 << zoom) - own.y - own.height,
                                                        own.width, own.height}
                                               : own);
    }
}

TileArchive *template_open(const char *const *templates, size_t count, const TileMetadata *metadata,
                           Web *web, Error *error)
{
    for (size_t i = 0; i < count; i++) {
        if (!is_tile_template(templates[i]) || is_url(templates[i]) != is_url(templates[0])) {
            error_set(error, STATUS_FAILED, "a tile's address needs {z}, {x}, and {y} or {-y}");
            return NULL;
        }
    }
    Templates *self = NEW(Templates, 1);
    *self = (Templates){.archive = {read_tile, close_templates, *metadata,
                                    is_url(templates[0]) ? url_host(templates[0]) : NULL},
                        .web = web};
    for (size_t i = 0; i < count; i++)
        LIST_PUSH(self->templates, text_format("%s", templates[i]));
    const char *zoom = strstr(templates[0], "{z}/{x}/{");
    if (!self->archive.host && zoom && (zoom == templates[0] || zoom[-1] == '/')) {
        char *root = text_format("%.*s", (int)(zoom - templates[0]), templates[0]);
        survey_folder(root, metadata->rows_upwards || strstr(zoom, "{-y}"),
                      &self->archive.metadata);
        free(root);
    }
    return &self->archive;
}

// What follows a row's number in the name of the folder's first tile; NULL if it has none.
static char *find_ending(const char *path)
{
    static const char *const endings[] = {".png",    ".jpg", ".jpeg", ".webp",
                                          ".pngraw", ".pbf", ".mvt"};
    const Numbered zooms = list_numbered(path, false);
    char *zoom = text_format("%s/%d", path, zooms.low),
         *column = text_format("%s/%d", zoom, list_numbered(zoom, false).low);
    const Numbered rows = list_numbered(column, true);
    free(zoom);
    free(column);
    for (size_t i = 0; zooms.high <= MOST_ZOOM && rows.high >= 0 && i < COUNT_OF(endings); i++)
        if (path_has_extension(rows.ending, endings[i]))
            return text_format("%s", rows.ending);
    return NULL;
}

bool is_tile_folder(const char *path)
{
    char *ending = find_ending(path);
    const bool found = ending != NULL;
    free(ending);
    return found;
}

// gdal2tiles writes rows upwards unless told, and then leaves tilemapresource.xml to say so.
static bool read_folder_metadata(const char *path, TileMetadata *metadata, Error *error)
{
    static const char *const names[] = {"tilemapresource.xml", "metadata.json", "tilejson.json",
                                        "tile.json", "tiles.json"};
    bool ok = true;
    for (size_t i = 0; ok && i < COUNT_OF(names); i++) {
        char *file = text_format("%s/%s", path, names[i]);
        Bytes text = {0};
        if (i == 0) {
            metadata->rows_upwards = file_exists(file);
        } else if (file_exists(file)) {
            json_t *root = file_read(file, MOST_TILE_BYTES, &text, error)
                               ? json_from_bytes(text.items, text.count, error)
                               : NULL;
            if (!(ok = root && tile_metadata_read(root, metadata, error)))
                error_prefix(error, "%s", names[i]);
            json_decref(root);
        }
        free(text.items);
        free(file);
    }
    return ok;
}

TileArchive *tile_folder_open(const char *path, Error *error)
{
    TileMetadata metadata = tile_metadata_default();
    char *ending = find_ending(path);
    TileArchive *archive = NULL;
    if ((ending || FAIL(error, "it holds no z/x/y tiles")) &&
        read_folder_metadata(path, &metadata, error)) {
        // Some tilers write JPEG where a tile is opaque, and PNG at the edges.
        char *templates[3] = {text_format("%s/{z}/{x}/{y}%s", path, ending),
                              text_format("%s/{z}/{x}/{y}.jpg", path),
                              text_format("%s/{z}/{x}/{y}.png", path)};
        archive = template_open((const char *[]){templates[0], templates[1], templates[2]}, 3,
                                &metadata, NULL, error);
        for (int32_t i = 0; i < 3; i++)
            free(templates[i]);
    }
    free(ending);
    return archive;
}
