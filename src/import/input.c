#include "import/input.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <errno.h>
#include <unistd.h>

#include "base/console.h"
#include "base/files.h"
#include "import/coverage.h"
#include "import/pds_label.h"
#include "import/remote.h"
#include "import/text_grid.h"
#include "locate/dependencies.h"
#include "net/url.h"

// A mosaic may have more files than a process may hold open.
enum { OPEN_PER_WORKER = 48 };

typedef struct {
    const Input *input;
    GDALDatasetH dataset;
} Handle;

// Most recently used first.
typedef struct {
    Handle handles[OPEN_PER_WORKER];
} Handles;

struct Library {
    Atlas *atlas;
    Inputs inputs;
    Provenance *provenance;
    Handles *workers;
    int32_t worker_count;
};

Library *library_create(Atlas *atlas, Provenance *provenance, int32_t workers)
{
    Library *library = NEW(Library, 1);
    *library = (Library){.atlas = atlas,
                         .provenance = provenance,
                         .workers = NEW_ZEROED(Handles, workers),
                         .worker_count = workers};
    return library;
}

void library_destroy(Library *library)
{
    for (int32_t w = 0; w < library->worker_count; w++)
        for (int32_t i = 0; i < OPEN_PER_WORKER; i++)
            if (library->workers[w].handles[i].dataset)
                GDALClose(library->workers[w].handles[i].dataset);
    for (size_t i = 0; i < library->inputs.count; i++) {
        Input *input = library->inputs.items[i];
        if (input->path)
            text_grid_release(input->path);
        free(input->pieces.items);
        free(input->name);
        free(input->path);
        free(input);
    }
    free(library->inputs.items);
    free(library->workers);
    free(library);
}

// A GeoTIFF on a server has all in itself, and asking for each possible sidecar is slow.
static bool stands_alone(const char *path)
{
    char *file = remote_url_in(path) ? url_file_name(remote_url_in(path)) : NULL;
    const bool alone =
        file && (path_has_extension(file, ".tif") || path_has_extension(file, ".tiff"));
    free(file);
    return alone;
}

static GDALDatasetH open_dataset(const char *path)
{
    static const char *const no_sidecars[] = {"", NULL};
    CPLErrorReset();
    return GDALOpenEx(path, GDAL_OF_RASTER | GDAL_OF_VERBOSE_ERROR, NULL, NULL,
                      stands_alone(path) ? no_sidecars : NULL);
}

GDALDatasetH input_dataset(const Input *input, int32_t worker, Error *error)
{
    Handle *handles = input->library->workers[worker].handles;
    size_t i = 0;
    while (i < OPEN_PER_WORKER - 1 && handles[i].input && handles[i].input != input)
        i++;
    Handle handle = handles[i];
    if (handle.input != input) {
        GDALDatasetH dataset = open_dataset(input->path);
        if (!dataset && remote_url_in(input->path) && remote_give_up_head())
            dataset = open_dataset(input->path);
        if (!dataset) {
            error_set(error, STATUS_FAILED, "%s is not a raster that GDAL can read: %s",
                      input->name, CPLGetLastErrorMsg());
            return NULL;
        }
        if (handle.dataset)
            GDALClose(handle.dataset);
        handle = (Handle){input, dataset};
    }
    memmove(handles + 1, handles, i * sizeof *handles);
    handles[0] = handle;
    return handle.dataset;
}

void input_attach(Input *input, int32_t components, RasterReader *read, void *context)
{
    const Frame *frame = &input->geo.frame;
    input->geo.components = components;
    input->geo.raster =
        (Raster){frame->width, frame->height, read, context, frame_cells(frame), &input->pieces};
}

Body input_body(const Input *input)
{
    const Crs *crs = input->geo.frame.crs ? input->geo.frame.crs : input->own_crs;
    return crs ? crs->body : WGS84;
}

static void read_georeferencing(Input *input, GDALDatasetH dataset)
{
    Frame *frame = &input->geo.frame;
    static const double identity[6] = {0, 1, 0, 0, 0, 1};
    *frame = (Frame){.width = GDALGetRasterXSize(dataset), .height = GDALGetRasterYSize(dataset)};
    input->placed = GDALGetGeoTransform(dataset, frame->transform) == CE_None;
    bool is_identity = true;
    for (int32_t i = 0; i < 6; i++)
        is_identity = is_identity && frame->transform[i] == identity[i];
    input->placed = input->placed && !is_identity;
    OGRSpatialReferenceH crs = GDALGetSpatialRef(dataset);
    const Crs *own = crs ? atlas_add(input->library->atlas, crs, &input->vertical) : NULL;
    frame->crs = input->own_crs = input->placed ? own : NULL;
    pds_correct_frame(dataset, frame);
}

// GDAL then lists a file's companions by absolute paths too, which mean the same from any folder.
// The caller frees it.
static char *absolute_path(const char *name)
{
    char *here = name[0] != '/' && file_exists(name) ? realpath(".", NULL) : NULL;
    char *path = here ? text_format("%s/%s", here, name) : text_format("%s", name);
    free(here);
    return path;
}

static void note_name(Library *library, const char *name)
{
    char *path = absolute_path(name);
    provenance_add_name(library->provenance, path);
    free(path);
}

static bool open_raster(Library *library, const char *path, Inputs *inputs, Error *error)
{
    Input *input = NEW(Input, 1);
    *input = (Input){.name = remote_url_in(path) ? url_for_messages(remote_url_in(path))
                                                 : text_format("%s", path),
                     .library = library};
    LIST_PUSH(library->inputs, input);
    if (!stands_alone(path) && !text_grid_prepare(path, &input->path, error))
        return false;
    if (!input->path)
        input->path = absolute_path(path);
    GDALDatasetH dataset = input_dataset(input, 0, error);
    if (!dataset)
        return false;
    input->needs_jpeg_check = strstr(CPLGetLastErrorMsg(), "libjpeg") ||
                              EQUAL(GDALGetDriverShortName(GDALGetDatasetDriver(dataset)), "JPEG");
    if (GDALGetRasterCount(dataset) == 0) {
        const char *first = GDALGetMetadataItem(dataset, "SUBDATASET_1_NAME", "SUBDATASETS");
        return first ? FAIL(error,
                            "%s holds several rasters; name one as gdalinfo lists it, such as '%s'",
                            path, first)
                     : FAIL(error, "%s holds no raster", path);
    }
    read_georeferencing(input, dataset);
    if (!input->placed && GDALGetGCPCount(dataset) > 0)
        return FAIL(error, "%s is placed only by control points; rectify it with gdalwarp", path);
    coverage_find(dataset, &input->pieces);
    provenance_add_dataset(library->provenance, dataset);
    LIST_PUSH(*inputs, input);
    return true;
}

static bool is_companion(const char *name)
{
    static const char *const endings[] = {".xml", ".pdf", ".html", ".htm", ".md",  ".json",
                                          ".shp", ".shx", ".dbf",  ".num", ".kml", ".kmz"};
    for (size_t i = 0; i < COUNT_OF(endings); i++)
        if (path_has_extension(name, endings[i]))
            return true;
    return is_sidecar(name) || name[0] == '.' || strcmp(name, "__MACOSX") == 0;
}

static bool is_listed_folder(const char *path)
{
    VSIStatBufL facts;
    return !stands_alone(path) && VSIStatL(path, &facts) == 0 && VSI_ISDIR(facts.st_mode) &&
           !GDALIdentifyDriverEx(path, GDAL_OF_RASTER, NULL, NULL);
}

// By its name, a file that cannot be read is still a missing piece, and not something to pass over.
static bool seems_raster(const char *path)
{
    static const char *const endings[] = {".tif", ".tiff", ".hgt", ".jp2", ".asc",
                                          ".xyz", ".bil",  ".dem", ".nc",  ".png",
                                          ".jpg", ".jpeg", ".dt0", ".dt1", ".dt2"};
    for (size_t i = 0; i < COUNT_OF(endings); i++)
        if (path_has_extension(path, endings[i]))
            return true;
    return GDALIdentifyDriverEx(path, GDAL_OF_RASTER, NULL, NULL) != NULL;
}

static int by_name(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

static bool open_any(Library *library, const char *path, int32_t depth, Inputs *inputs,
                     Error *error);

static bool open_folder(Library *library, const char *folder, int32_t depth, Inputs *inputs,
                        Error *error)
{
    enum { DEEPEST = 8 };
    char **names = VSIReadDir(folder);
    const size_t count = (size_t)CSLCount(names);
    if (count)
        qsort(names, count, sizeof *names, by_name);
    bool ok = true;
    for (size_t i = 0; ok && i < count && depth < DEEPEST; i++) {
        char *path = text_format("%s/%s", folder, names[i]);
        ok = is_companion(names[i]) || open_any(library, path, depth + 1, inputs, error);
        free(path);
    }
    CSLDestroy(names);
    return ok;
}

static bool open_any(Library *library, const char *path, int32_t depth, Inputs *inputs,
                     Error *error)
{
    if (depth > 0 && !path_has_extension(path, ".zip") && !is_listed_folder(path) &&
        !seems_raster(path))
        return true;
    note_name(library, path);
    if (path_has_extension(path, ".zip") && !is_folder(path)) {
        char *archive = absolute_path(path), *inside = text_format("/vsizip/%s", archive);
        free(archive);
        const bool ok = open_folder(library, inside, depth, inputs, error);
        free(inside);
        return ok;
    }
    if (is_listed_folder(path))
        return open_folder(library, path, depth, inputs, error);
    return open_raster(library, path, inputs, error);
}

bool library_open(Library *library, const char *path, Inputs *inputs, Error *error)
{
    if (access(path, R_OK) != 0 && !(may_be_gdal_name(path) && errno == ENOENT))
        return FAIL(error, "cannot read %s: %s", path, strerror(errno));
    const size_t before = inputs->count;
    // GDAL would otherwise download all of a URL, and not only the ranges that are read.
    char *name = text_format("%s%s", is_url(path) ? "/vsicurl/" : "", path);
    bool ok = open_any(library, name, 0, inputs, error);
    if (!ok && is_url(path) && inputs->count == before &&
        strstr(error->text, "Range downloading")) {
        notice("that server does not serve ranges, so the whole file is being downloaded");
        ok = open_any(library, path, 0, inputs, error);
    }
    ok = ok && (inputs->count > before || FAIL(error, "%s holds no rasters", path));
    free(name);
    return ok;
}
