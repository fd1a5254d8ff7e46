#include "import/text_grid.h"

#include <cpl_conv.h>
#include <gdal.h>
#include <ogr_srs_api.h>
#include <string.h>

#include "base/files.h"
#include "base/text_file.h"
#include "import/text_table.h"

#define IN_MEMORY "/vsimem/terrawave-text-"

// Larger files are written by programs, not people, and GDAL reads them a piece at a time.
enum { MOST_BYTES = 256 << 20, SNIFF_BYTES = 2048 };

// The first `limit` bytes as text; NULL if the file cannot be read.
static char *read_text(const char *path, size_t limit)
{
    VSILFILE *file = VSIFOpenL(path, "rb");
    if (!file)
        return NULL;
    uint8_t *data = NEW(uint8_t, limit);
    char *text = text_decode(data, VSIFReadL(data, 1, limit, file));
    VSIFCloseL(file);
    free(data);
    return text;
}

static void apply_prj(const char *path, GDALDatasetH dataset)
{
    for (int32_t upper = 0; upper < 2; upper++) {
        char *text = read_text(CPLResetExtension(path, upper ? "PRJ" : "prj"), 65536),
             *cursor = text;
        LIST(char *) lines = {0};
        for (char *line; (line = text_next_line(&cursor));)
            LIST_PUSH(lines, line);
        LIST_PUSH(lines, NULL);
        OGRSpatialReferenceH crs = OSRNewSpatialReference(NULL);
        if (lines.count > 1 && OSRImportFromESRI(crs, lines.items) == OGRERR_NONE)
            GDALSetSpatialRef(dataset, crs);
        OSRRelease(crs);
        free(lines.items);
        free(text);
    }
}

static bool hand_over(const char *path, TextGrid *grid, char **gdal_path, Error *error)
{
    // The address is unique for as long as the input that holds the path lives.
    char *name = text_format(IN_MEMORY "%p.tif", (void *)gdal_path);
    *gdal_path = name;
    GDALDatasetH dataset = GDALCreate(GDALGetDriverByName("GTiff"), name, grid->width, grid->height,
                                      1, GDT_Float32, NULL);
    if (!dataset)
        return FAIL(error, "%s", CPLGetLastErrorMsg());
    GDALSetGeoTransform(dataset, grid->transform);
    apply_prj(path, dataset);
    GDALSetRasterUnitType(GDALGetRasterBand(dataset, 1), grid->unit);
    const bool ok =
        GDALRasterIO(GDALGetRasterBand(dataset, 1), GF_Write, 0, 0, grid->width, grid->height,
                     grid->heights, grid->width, grid->height, GDT_Float32, 0, 0) == CE_None;
    GDALClose(dataset);
    return ok || FAIL(error, "%s", CPLGetLastErrorMsg());
}

bool text_grid_prepare(const char *path, char **gdal_path, Error *error)
{
    *gdal_path = NULL;
    VSIStatBufL facts;
    if (VSIStatL(path, &facts) != 0 || !VSI_ISREG(facts.st_mode) || facts.st_size > MOST_BYTES)
        return true;
    char *text = read_text(path, SNIFF_BYTES);
    const bool ascii = text && text_is_ascii_grid(text);
    free(text);
    bool xyz = false;
    for (const char *const *ending = (const char *const[]){".xyz", ".csv", ".tsv", ".txt", NULL};
         *ending; ending++)
        xyz = xyz || path_has_extension(path, *ending);
    if ((!ascii && !xyz) || !(text = read_text(path, (size_t)facts.st_size)))
        return true;
    TextGrid grid;
    const bool ok = (ascii ? ascii_grid_parse : xyz_parse)(text, &grid, error) &&
                    hand_over(path, &grid, gdal_path, error);
    if (!ok)
        error_prefix(error, "%s", path);
    free(grid.heights);
    free(text);
    return ok;
}

void text_grid_release(const char *gdal_path)
{
    if (strncmp(gdal_path, IN_MEMORY, strlen(IN_MEMORY)) == 0)
        VSIUnlink(gdal_path);
}
