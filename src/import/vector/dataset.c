#include "import/vector/dataset.h"

#include <cpl_http.h>
#include <cpl_string.h>
#include <cpl_vsi.h>
#include <ctype.h>
#include <iconv.h>

#include "base/text_file.h"
#include "base/utf8.h"
#include "geo/csv.h"
#include "import/vector/osm.h"

// A larger text file goes to GDAL as it is.
enum { MOST_MENDED_BYTES = 512 << 20, MOST_TITLE_LINES = 20 };

static const char *const csv_options[] = {
    "X_POSSIBLE_NAMES=lon,long,lng,longitude,lon_*,longitude*,x,easting,east",
    "Y_POSSIBLE_NAMES=lat,latitude,lat_*,latitude*,y,northing,north",
    "GEOM_POSSIBLE_NAMES=wkt,geom,geometry,the_geom",
    "AUTODETECT_TYPE=YES",
    "AUTODETECT_SIZE_LIMIT=0",
    "HEADERS=YES",
    NULL};

static CPLHTTPResult *refuse_fetch(const char *url, CSLConstList options, GDALProgressFunc progress,
                                   void *progress_context, CPLHTTPFetchWriteFunc write,
                                   void *write_context, void *context)
{
    (void)url, (void)options, (void)progress, (void)progress_context, (void)write,
        (void)write_context, (void)context;
    CPLHTTPResult *result = CPLCalloc(1, sizeof *result);
    result->nStatus = 1;
    result->pszErrBuf = CPLStrdup("what an overlay links to is not fetched");
    return result;
}

static void *refuse_open(void *context, const char *name, const char *access)
{
    (void)context, (void)name, (void)access;
    return NULL;
}

// A file can link to a schema, a CRS, a style, or in a VRT to any source at all. GDAL reaches those
// by its own fetches, its network file systems, and drivers for databases and services.
static void cut_off_network(void)
{
    CPLHTTPSetFetchCallback(refuse_fetch, NULL);
    VSIFilesystemPluginCallbacksStruct *closed = VSIAllocFilesystemPluginCallbacksStruct();
    closed->open = refuse_open;
    // GDAL keeps a pointer to each prefix, so the list is never freed.
    for (char **prefix = VSIGetFileSystemsPrefixes(); *prefix; prefix++)
        if (!VSIIsLocal(*prefix) || strstr(*prefix, "curl") || strstr(*prefix, "_streaming"))
            VSIInstallPluginHandler(*prefix, closed);
    VSIInstallPluginHandler("/vsicurl?", closed);
    VSIFreeFilesystemPluginCallbacksStruct(closed);
    for (int i = GDALGetDriverCount(); i-- > 0;) {
        GDALDriverH driver = GDALGetDriver(i);
        const char *name = GDALGetDriverShortName(driver);
        if (GDALGetMetadataItem(driver, GDAL_DMD_CONNECTION_PREFIX, NULL) ||
            strcmp(name, "OGR_OGDI") == 0 || strcmp(name, "HTTP") == 0)
            GDALDeregisterDriver(driver);
    }
}

static bool is_table(const char *path)
{
    return path_has_extension(path, ".csv") || path_has_extension(path, ".tsv") ||
           path_has_extension(path, ".txt");
}

static size_t count_fields(const char *line)
{
    size_t most = 0;
    for (const char *separator = CSV_SEPARATORS; *separator; separator++) {
        char *copy = text_format("%.*s", (int)strcspn(line, "\n"), line), *fields[MOST_CSV_FIELDS];
        const size_t count = (size_t)csv_split(copy, *separator, fields);
        most = count > most ? count : most;
        free(copy);
    }
    return most;
}

// Past a title: a table's header has two fields or more, and JSON and XML start with a bracket.
static const char *skip_title(const char *text, bool table)
{
    const char *line = text;
    for (int32_t i = 0; *line && i < MOST_TITLE_LINES; i++) {
        if (table ? *line != '#' && count_fields(line) >= 2
                  : strchr("{<", line[strspn(line, " \t")]) != NULL)
            return line;
        line = strchrnul(line, '\n');
        line += *line != '\0';
    }
    return text;
}

// GDAL takes these formats for plain UTF-8, whatever they were saved as. Returns the name of a
// clean copy in memory, or NULL if the file is to be read as it is.
static char *mend_text(const OverlayRequest *request, bool *guessed)
{
    const char *path = request->path;
    const bool table = is_table(path),
               xml = path_has_extension(path, ".kml") || path_has_extension(path, ".gpx");
    Error ignored;
    char *text =
        table || xml || path_has_extension(path, ".geojson") || path_has_extension(path, ".json")
            ? text_file_read(path, MOST_MENDED_BYTES, &ignored)
            : NULL;
    if (!text)
        return NULL;
    char declared[UTF8_NAME_SIZE];
    utf8_declared_encoding(text, declared);
    const char *encoding = request->encoding ? request->encoding : declared;
    const size_t size = strlen(text);
    text = utf8_mend(text, encoding);
    *guessed = strlen(text) > size && !request->encoding &&
               (!*declared || strncasecmp(declared, "UTF", 3) == 0);
    // A typeset minus becomes a plain one, after spaces that a number may start with.
    for (char *minus = text; table && (minus = strstr(minus, "\u2212")); minus++)
        if (isdigit((unsigned char)minus[3]))
            memcpy(minus, (char[]){' ', ' ', '-'}, 3);
    const char *start = skip_title(text, table), *declaration_end = strstr(start, "?>");
    if (strncmp(start + strspn(start, " \t"), "<?xml", 5) == 0 && declaration_end)
        start = declaration_end + 2;
    char *name =
        text_format("/vsimem/%s.%s", CPLGetBasename(path), table ? "csv" : CPLGetExtension(path));
    VSIFCloseL(VSIFileFromMemBuffer(name, (GByte *)CPLStrdup(start), strlen(start), true));
    free(text);
    return name;
}

// A table's CRS and its columns' types may lie beside it.
static void copy_sidecars(const char *path, const char *copy, Paths *sources)
{
    for (const char *const *extension = (const char *const[]){"prj", "csvt", NULL}; *extension;
         extension++) {
        LIST_PUSH(*sources, text_format("%s", CPLResetExtension(path, *extension)));
        if (file_exists(sources->items[sources->count - 1]))
            CPLCopyFile(CPLResetExtension(copy, *extension), sources->items[sources->count - 1]);
    }
}

static bool check_encoding(const char *encoding, Error *error)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return FAIL_USAGE(
            error, "--overlay-encoding does not know '%s'; `iconv -l` lists the names", encoding);
    iconv_close(converter);
    CPLSetConfigOption("SHAPE_ENCODING", encoding);
    return true;
}

GDALDatasetH dataset_open(const OverlayRequest *request, Paths *sources, bool *guessed,
                          Error *error)
{
    const char *path = request->path;
    if (request->encoding && !check_encoding(request->encoding, error))
        return NULL;
    cut_off_network();
    CPLSetConfigOption("LIBKML_RESOLVE_STYLE", "YES");
    CPLSetConfigOption("OGR_GEOJSON_MAX_OBJ_SIZE", "0");
    CPLSetConfigOption("GML_DOWNLOAD_WFS_SCHEMA", "NO");
    osm_configure(request);
    // With a folder in front, no name is taken for a driver's prefix or a connection.
    char *name = mend_text(request, guessed);
    if (name)
        copy_sidecars(path, name, sources);
    else
        name = text_format("%s%s%s",
                           path_has_extension(path, ".zip")  ? "/vsizip/"
                           : path_has_extension(path, ".gz") ? "/vsigzip/"
                                                             : "",
                           path[0] == '/' ? "" : "./", path);
    CPLErrorReset();
    GDALDatasetH dataset = GDALOpenEx(name, GDAL_OF_VECTOR, NULL,
                                      is_table(path) || path_has_extension(path, ".csv.gz")
                                          ? csv_options
                                          : (const char *const[]){"@WRITE_GFS=NO", NULL},
                                      NULL);
    free(name);
    if (!dataset) {
        error_set(error, STATUS_FAILED,
                  "%s is not a map that GDAL reads, such as GeoJSON, KML, a shapefile or CSV%s%s",
                  path, CPLGetLastErrorType() >= CE_Failure ? ": " : "",
                  CPLGetLastErrorType() >= CE_Failure ? CPLGetLastErrorMsg() : "");
        return NULL;
    }
    char **files = GDALGetFileList(dataset);
    LIST_PUSH(*sources, text_format("%s", path));
    for (char **file = files; file && *file; file++)
        if (strncmp(*file, "/vsimem/", 8) != 0)
            LIST_PUSH(*sources, text_format("%s", *file));
    CSLDestroy(files);
    if (dataset_is(dataset, "ESRI Shapefile"))
        LIST_PUSH(*sources, text_format("%s", CPLResetExtension(path, "cpg")));
    return dataset;
}

bool dataset_is(GDALDatasetH dataset, const char *driver)
{
    return strcmp(GDALGetDriverShortName(GDALGetDatasetDriver(dataset)), driver) == 0;
}
