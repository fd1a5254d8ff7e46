#include "locate/overlay_request.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "base/files.h"
#include "features/attributes.h"
#include "locate/conversion.h"

#define FIELD(name) offsetof(OverlayRequest, name)

static const Option table[] = {
    {"--overlay", OPTION_TEXT, FIELD(path), "FILE",
     "points, lines and polygons; may be repeated, each with these after it", 0, 0},
    {"--label", OPTION_TEXT, FIELD(label), "FIELD",
     "the field that has the names (name, title or label)", 0, 0},
    {"--extrude", OPTION_TEXT, FIELD(extrude), "FIELD",
     "raise polygons by this field's metres, feet or floors", 0, 0},
    {"--colour", OPTION_TEXT, FIELD(colour), "RRGGBB", "one colour for all (the file's own)", 0, 0},
    {"--where", OPTION_TEXT, FIELD(where), "SQL",
     "only the features that match, such as \"ele > 2500\"", 0, 0},
    {"--overlay-crs", OPTION_TEXT, FIELD(crs), "CRS",
     "its coordinate system, if it names none or the wrong one", 0, 0},
    {"--overlay-encoding", OPTION_TEXT, FIELD(encoding), "NAME",
     "its text's encoding, likewise, such as CP1251", 0, 0},
    {"--any-height", OPTION_FLAG, FIELD(any_height), NULL, NULL, 0, 0},
    {0},
};

OptionGroup overlay_request_group(OverlayRequest *scrap, Words *words)
{
    return (OptionGroup){"Maps", table, scrap, words};
}

bool overlay_requests_from(const Words *words, OverlayRequests *requests, Error *error)
{
    for (size_t i = 0; i < words->count; i++) {
        const char *word = words->items[i], *equals = strchr(word, '=');
        const Option *option = table;
        while (strlen(option->name) != strcspn(word, "=") ||
               strncmp(option->name, word, strlen(option->name)) != 0)
            option++;
        if (option == table)
            LIST_PUSH(*requests, (OverlayRequest){0});
        if (requests->count == 0)
            return FAIL_USAGE(error, "%s applies to the --overlay before it, and there is none",
                              option->name);
        OverlayRequest *request = &requests->items[requests->count - 1];
        if (option->kind == OPTION_FLAG)
            request->any_height = true;
        else
            *(const char **)((char *)request + option->offset) =
                equals ? equals + 1 : words->items[++i];
        if (request->colour && !attribute_colour(request->colour))
            return FAIL_USAGE(error, "--colour takes six hex digits, such as ff8800, not '%s'",
                              request->colour);
    }
    return true;
}

static bool read_converted(const char *folder, FeatureSet *set, Error *error)
{
    Bytes bytes = {0};
    char *path = text_format("%s/" FEATURES_FILE, folder);
    const bool ok = file_read(path, SIZE_MAX - 1, &bytes, error) &&
                    feature_set_decode(bytes.items, bytes.count, set, error);
    free(path);
    free(bytes.items);
    return ok;
}

bool overlay_request_read(const OverlayRequest *request, ImportWatch *watch,
                          const Listener *listener, FeatureSet *set, Error *error)
{
    if (access(request->path, R_OK) != 0)
        return FAIL(error, "cannot read %s: %s", request->path, strerror(errno));
    // The colour changes nothing that is converted.
    Paths options = {0};
    Words arguments = {0};
    LIST_PUSH(arguments, FEATURES_VERSION);
    for (const Option *option = table + 1; option->kind == OPTION_TEXT; option++) {
        const char *value = *(const char *const *)((const char *)request + option->offset);
        if (value && option->offset != FIELD(colour)) {
            LIST_PUSH(options, text_format("%s=%s", option->name, value));
            LIST_PUSH(arguments, options.items[options.count - 1]);
        }
    }
    if (request->any_height)
        LIST_PUSH(arguments, "--any-height");
    LIST_PUSH(arguments, "--");
    bool ok = false, converted = true;
    // A damaged copy is made again, once.
    for (int32_t attempt = 0; attempt < 2 && !ok && converted; attempt++) {
        char *folder = conversion_open(&arguments, request->path, watch, listener, error);
        feature_set_free(set);
        if ((converted = folder != NULL) && !(ok = read_converted(folder, set, error))) {
            folder_remove(folder);
            error_prefix(error, "%s", request->path);
        }
        free(folder);
    }
    free(arguments.items);
    paths_free(&options);
    if (ok && set->notice)
        listener_tell(listener, "%s: %s", request->path, set->texts.items + set->notice);
    return ok;
}

static bool has_any_extension(const char *path, const char *const *extensions)
{
    while (*extensions && !path_has_extension(path, *extensions))
        extensions++;
    return *extensions != NULL;
}

// A zip archive or a GeoPackage may as well hold rasters, and a table heights.
bool overlay_file_is_likely(const char *path)
{
    enum { HEAD_BYTES = 1 << 20 };
    static const char *const maps[] = {".shp",      ".shz", ".pbf", ".osm", ".fgb",
                                       ".gml",      ".dxf", ".tab", ".mif", ".geojsonl",
                                       ".topojson", ".gdb", NULL};
    const char *mark = path_has_extension(path, ".zip")    ? ".shp"
                       : path_has_extension(path, ".gpkg") ? "gpkg_geometry_columns"
                       : path_has_extension(path, ".csv")  ? "WKT"
                                                           : NULL;
    Bytes head = {0};
    Error ignored;
    if (mark)
        file_read(path, HEAD_BYTES, &head, &ignored);
    const bool marked = head.count && memmem(head.items, head.count, mark, strlen(mark)) &&
                        !memmem(head.items, head.count, "tile_data", strlen("tile_data"));
    free(head.items);
    return marked || has_any_extension(path, maps);
}

bool overlay_file_is_sidecar(const char *path)
{
    return has_any_extension(
        path, (const char *const[]){".dbf", ".shx", ".prj", ".cpg", ".qix", ".sbn", ".sbx", NULL});
}
