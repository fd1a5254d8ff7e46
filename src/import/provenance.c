#include "import/provenance.h"

#include <cpl_minixml.h>
#include <cpl_string.h>
#include <sys/stat.h>

#include "base/numbers.h"

typedef enum { SEEN_NAME, SEEN_FILE, SEEN_DATASET } Role;

void provenance_free(Provenance *provenance)
{
    paths_free(&provenance->files);
    paths_free(&provenance->names);
    map_free(&provenance->seen);
}

static bool is_new(Provenance *provenance, Role role, const char *name)
{
    return map_put(&provenance->seen, hash_add_text(role, name) >> 1)->number++ == 0;
}

static void add_file(Provenance *provenance, const char *path)
{
    if (is_new(provenance, SEEN_FILE, path))
        LIST_PUSH(provenance->files, text_format("%s", path));
}

// Each driver and file system has its own syntax, as in NETCDF:"dem.nc":z and
// /vsizip/{a.zip}/b.tif. All set a path off with such marks, so whatever lies between two of them
// and is a file is taken.
static bool add_files_within(Provenance *provenance, const char *name)
{
    enum { MOST_STARTS = 64 };
    static const char marks[] = "/:\"'{},?<>";
    char *copy = text_format("%s", name);
    bool found = false;
    int32_t starts = 0;
    for (char *start = strpbrk(copy, marks); start && starts < MOST_STARTS;
         start = strpbrk(start + 1, marks)) {
        for (char *end = start + 1; *end && !found;) {
            end += 1 + strcspn(end + 1, marks);
            const char mark = *end;
            struct stat facts;
            *end = '\0';
            found = stat(start + 1, &facts) == 0 && S_ISREG(facts.st_mode);
            if (found)
                add_file(provenance, start + 1);
            *end = mark;
        }
        starts++;
    }
    free(copy);
    return found;
}

static bool is_remote(const char *name)
{
    static const char *const signs[] = {
        "/vsicurl", "/vsis3",      "/vsigs",    "/vsiaz",  "/vsiadls", "/vsioss", "/vsiswift",
        "/vsihdfs", "/vsiwebhdfs", "/vsistdin", "http://", "https://", "ftp://"};
    for (size_t i = 0; i < COUNT_OF(signs); i++)
        if (strstr(name, signs[i]))
            return true;
    return false;
}

static void add_remote(Provenance *provenance, const char *name)
{
    VSIStatBufL facts = {0};
    const bool dated = VSIStatL(name, &facts) == 0 && facts.st_mtime != 0;
    char **headers = VSIGetFileMetadata(name, "HEADERS", NULL);
    const char *tag = CSLFetchNameValue(headers, "ETag");
    uint64_t stamp = hash_add(provenance->remote_stamp, (uint64_t)facts.st_size);
    stamp = hash_add_text(hash_add(stamp, (uint64_t)facts.st_mtime), tag ? tag : "");
    provenance->remote_stamp = stamp | 1;
    provenance->has_undated |= !dated && !tag;
    CSLDestroy(headers);
}

void provenance_add_name(Provenance *provenance, const char *name)
{
    if (strncmp(name, "/vsimem/", 8) == 0 || !is_new(provenance, SEEN_NAME, name))
        return;
    LIST_PUSH(provenance->names, text_format("%s", name));
    if (file_exists(name))
        add_file(provenance, name);
    else if (is_remote(name) || !add_files_within(provenance, name))
        add_remote(provenance, name);
}

static void add_source(Provenance *provenance, const char *name)
{
    provenance_add_name(provenance, name);
    GDALDatasetH dataset = is_new(provenance, SEEN_DATASET, name)
                               ? GDALOpenEx(name, GDAL_OF_RASTER, NULL, NULL, NULL)
                               : NULL;
    if (dataset) {
        provenance_add_dataset(provenance, dataset);
        GDALClose(dataset);
    }
}

// GDAL's list of a VRT's files leaves out sources that are not plain files, and theirs in turn.
static void add_vrt_sources(Provenance *provenance, const CPLXMLNode *node, const char *folder)
{
    for (; node; node = node->psNext) {
        if (node->eType != CXT_Element)
            continue;
        if (!EQUAL(node->pszValue, "SourceFilename") && !EQUAL(node->pszValue, "SourceDataset")) {
            add_vrt_sources(provenance, node->psChild, folder);
            continue;
        }
        const char *name = CPLGetXMLValue(node, NULL, "");
        const bool relative = CPLTestBool(CPLGetXMLValue(node, "relativeToVRT", "0"));
        // In DRIVER:"path":rest, it is the path that is relative.
        const char *quote = strstr(name, ":\""), *path = quote ? quote + 2 : name;
        char *whole = relative && *folder && *path != '/'
                          ? text_format("%.*s%s/%s", (int)(path - name), name, folder, path)
                          : text_format("%s", name);
        add_source(provenance, whole);
        free(whole);
    }
}

void provenance_add_dataset(Provenance *provenance, GDALDatasetH dataset)
{
    provenance_add_name(provenance, GDALGetDescription(dataset));
    char **files = GDALGetFileList(dataset);
    for (char **file = files; file && *file; file++)
        provenance_add_name(provenance, *file);
    CSLDestroy(files);
    const bool is_vrt = EQUAL(GDALGetDriverShortName(GDALGetDatasetDriver(dataset)), "VRT");
    char **text = is_vrt ? GDALGetMetadata(dataset, "xml:VRT") : NULL;
    CPLXMLNode *tree = text && *text ? CPLParseXMLString(*text) : NULL;
    char *folder = text_format("%s", CPLGetPath(GDALGetDescription(dataset)));
    add_vrt_sources(provenance, tree, folder);
    free(folder);
    CPLDestroyXMLNode(tree);
}
