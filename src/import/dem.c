#include "import/dem.h"

#include "base/console.h"
#include "import/reading.h"

// Values that mark voids by custom, in files that do not say so. The highest is last.
static const float void_marks[VOID_MARKS] = {-999999, -99999, -32768, -32767, -9999};

enum { MARK_UNSEEN, MARK_IS_VOID, MARK_IS_HEIGHT };

static bool is_mark(float value)
{
    for (int32_t i = 0; i < VOID_MARKS; i++)
        if (value == void_marks[i])
            return true;
    return false;
}

// The sea floor does reach -9999 m. It is a height if other heights come near it.
static bool has_values_near(const Dem *dem, float mark, int32_t worker, bool *found, Error *error)
{
    size_t count;
    const Rect *pieces = raster_pieces(&dem->input->geo.raster, &count);
    float *row = NEW(float, dem->input->geo.frame.width);
    bool ok = true;
    for (const Rect *piece = pieces; piece < pieces + count; piece++) {
        for (int32_t y = piece->y; ok && !*found && y <= rect_last_y(*piece); y++) {
            const Rect line = {piece->x, y, piece->width, 1};
            ok = input_read(dem->input, worker, &dem->band, 1, line, line, row, error);
            for (int32_t x = 0; ok && x < line.width; x++)
                *found = *found || (fabsf(row[x] - mark) < -0.15f * mark && !is_mark(row[x]) &&
                                    row[x] != dem->nodata);
        }
    }
    free(row);
    return ok;
}

static bool judge_mark(Dem *dem, int32_t mark, int32_t worker, Error *error)
{
    bool ok = true, is_height = false;
    pthread_mutex_lock(&dem->lock);
    if (dem->marks[mark] == MARK_UNSEEN &&
        (ok = has_values_near(dem, void_marks[mark], worker, &is_height, error))) {
        if (!is_height)
            notice(
                "%s: taking %.0f for voids, though the file does not say so (--nodata confirms it)",
                dem->input->name, (double)void_marks[mark]);
        dem->marks[mark] = is_height ? MARK_IS_HEIGHT : MARK_IS_VOID;
    }
    pthread_mutex_unlock(&dem->lock);
    return ok;
}

static bool mark_voids(Dem *dem, int32_t worker, float *plane, size_t count, Error *error)
{
    for (size_t i = 0; i < count; i++) {
        // The largest floats mark voids too, and are often tagged with too few digits to match.
        if (plane[i] == dem->nodata || fabsf(plane[i]) > 1e30f)
            plane[i] = NAN;
        for (int32_t m = 0; plane[i] <= void_marks[VOID_MARKS - 1] && m < VOID_MARKS; m++) {
            if (plane[i] != void_marks[m])
                continue;
            if (dem->marks[m] == MARK_UNSEEN && !judge_mark(dem, m, worker, error))
                return false;
            plane[i] = dem->marks[m] == MARK_IS_VOID ? NAN : plane[i];
        }
    }
    return true;
}

// Gives the 24-bit number, which a float holds exactly; the unit turns it into metres.
static bool read_colour_coded(const Dem *dem, Rect samples, int32_t worker, float *plane,
                              Error *error)
{
    const size_t area = rect_area(samples);
    float *rgb = NEW(float, 3 * area);
    const bool ok =
        input_read(dem->input, worker, (int32_t[]){1, 2, 3}, 3, samples, samples, rgb, error);
    for (size_t i = 0; ok && i < area; i++) {
        plane[i] = rgb[i] * 65536 + rgb[area + i] * 256 + rgb[2 * area + i];
        if (plane[i] == 0 || plane[i] == dem->nodata) // black is far below any ground
            plane[i] = NAN;
    }
    free(rgb);
    return ok;
}

static bool read_heights(void *context, Rect samples, int32_t worker, float *plane, Error *error)
{
    Dem *dem = context;
    const bool ok =
        dem->encoding != NOT_CHOSEN
            ? read_colour_coded(dem, samples, worker, plane, error)
            : input_read(dem->input, worker, &dem->band, 1, samples, samples, plane, error) &&
                  mark_voids(dem, worker, plane, rect_area(samples), error);
    for (size_t i = 0; ok && (dem->gain != 1 || dem->bias != 0) && i < rect_area(samples); i++)
        plane[i] = (float)((double)plane[i] * dem->gain + dem->bias);
    const MaskRule rule = {
        .bands = &dem->band, .band_count = 1, .ignore_key = dem->nodata_was_given};
    return ok &&
           input_apply_mask(dem->input, worker, &rule, (Glimpse){samples, samples}, plane, error);
}

bool dem_is_colour_picture(Input *input, bool *colour, Error *error)
{
    GDALDatasetH dataset = input_dataset(input, 0, error);
    if (!dataset)
        return false;
    GDALRasterBandH band = GDALGetRasterBand(dataset, 1);
    GDALColorTableH palette =
        GDALGetRasterDataType(band) == GDT_Byte ? GDALGetRasterColorTable(band) : NULL;
    *colour = false;
    for (int32_t i = 0; palette && i < GDALGetColorEntryCount(palette); i++) {
        const GDALColorEntry *entry = GDALGetColorEntry(palette, i);
        *colour = *colour || entry->c1 != i || entry->c2 != i || entry->c3 != i;
    }
    if (GDALGetRasterCount(dataset) < 3)
        return true;
    Glimpse glimpses[MOST_GLIMPSES];
    bool ok = true;
    for (int32_t g = 0, count = input_glimpses(input, glimpses); ok && g < count; g++) {
        const size_t area = rect_area(glimpses[g].size);
        float *rgb = NEW(float, 3 * area);
        ok = input_read(input, 0, (int32_t[]){1, 2, 3}, 3, glimpses[g].samples, glimpses[g].size,
                        rgb, error);
        for (size_t i = 0; ok && i < 2 * area; i++)
            *colour = *colour || fabsf(rgb[i] - rgb[area + i]) > 0;
        free(rgb);
    }
    return ok;
}

static bool check_bands(const Dem *dem, GDALDatasetH dataset, const ImportOptions *options,
                        Error *error)
{
    const char *name = dem->input->name;
    const int32_t count = GDALGetRasterCount(dataset);
    if (dem->band > count)
        return FAIL(error, "%s has no band %d; check --dem-band", name, dem->band);
    const GDALDataType type = GDALGetRasterDataType(GDALGetRasterBand(dataset, dem->band));
    if (GDALDataTypeIsComplex(type))
        return FAIL(error, "%s holds complex numbers, not heights", name);
    if (dem->encoding != NOT_CHOSEN)
        return (count >= 3 && type == GDT_Byte) ||
               FAIL(error, "%s is not an 8-bit RGB picture, so --encoding does not apply", name);
    bool colour = false;
    if (!options->dem_band && !dem_is_colour_picture(dem->input, &colour, error))
        return false;
    if (count == 2 && !options->dem_band &&
        GDALGetRasterColorInterpretation(GDALGetRasterBand(dataset, 2)) != GCI_AlphaBand)
        notice("%s: taking heights from the first of two bands (--dem-band chooses)", name);
    return !colour || FAIL(error,
                           "%s is a colour picture, not heights; give it as --imagery, or give "
                           "--encoding terrain-rgb|terrarium "
                           "if its colours code heights, or --dem-band N if one band holds them",
                           name);
}

bool dem_attach(Dem *dem, Input *input, const ImportOptions *options, Error *error)
{
    *dem = (Dem){.input = input,
                 .band = max_i32(options->dem_band, 1),
                 .encoding = options->encoding,
                 .gain = 1,
                 .lock = PTHREAD_MUTEX_INITIALIZER};
    GDALDatasetH dataset = input_dataset(input, 0, error);
    if (!dataset || !check_bands(dem, dataset, options, error))
        return false;
    const bool none = options->nodata && strcmp(options->nodata, NO_NODATA) == 0;
    dem->nodata = input_nodata(dataset, dem->band);
    if (dem->encoding != NOT_CHOSEN)
        dem->nodata = input_nodata(dataset, 1) * 65536 + input_nodata(dataset, 2) * 256 +
                      input_nodata(dataset, 3);
    dem->nodata_was_given = options->nodata != NULL;
    // GDAL keeps only a file's own nodata out of a mean, and a file with none may have untagged
    // voids.
    input->may_average = dem->encoding == NOT_CHOSEN && !options->nodata && !isnan(dem->nodata);
    if (options->nodata)
        dem->nodata = none ? NAN : strtof(options->nodata, NULL);
    for (int32_t mark = 0; mark < VOID_MARKS && none; mark++)
        dem->marks[mark] = MARK_IS_HEIGHT;
    input_attach(input, 1, read_heights, dem);
    if (!height_unit_find(input, dem->band, options, &dem->unit, error))
        return false;
    dem->gain = copysign(1, dem->unit.unit_m); // the writer wants a positive unit
    dem->unit.unit_m = fabs(dem->unit.unit_m);
    return true;
}

void dem_convert_to(Dem *dem, const Dem *other)
{
    dem->gain *= dem->unit.unit_m / other->unit.unit_m;
    dem->bias = (dem->unit.zero_m - other->unit.zero_m) / other->unit.unit_m;
}
