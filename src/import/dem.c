#include "import/dem.h"

#include "base/console.h"

#include <strings.h>

#define FOOT_M 0.3048
#define US_FOOT_M (1200.0 / 3937)

// Values that mark voids by custom, in files that do not say so.
static const float void_marks[VOID_MARKS] = {-32768, -32767, -9999};

enum { MARK_UNSEEN, MARK_IS_VOID, MARK_IS_HEIGHT };

static bool is_mark(float value)
{
    return value == void_marks[0] || value == void_marks[1] || value == void_marks[2];
}

// The sea floor does reach -9999 m. It is a height if other heights come near it.
static bool has_values_near(const Dem *dem, float mark, int32_t worker, bool *found, Error *error)
{
    const Frame *frame = &dem->input->geo.frame;
    float *row = NEW(float, frame->width);
    bool ok = true;
    for (int32_t y = 0; ok && !*found && y < frame->height; y++) {
        const Rect line = {0, y, frame->width, 1};
        ok = input_read(dem->input, worker, &dem->band, 1, line, line, row, error);
        for (int32_t x = 0; ok && x < frame->width; x++)
            *found = *found || (fabsf(row[x] - mark) < -0.15f * mark && !is_mark(row[x]) &&
                                row[x] != dem->nodata);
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
        if (plane[i] == 0) // black, far below any ground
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
    return ok && input_apply_mask(dem->input, worker, dem->band, samples, samples, plane, error);
}

bool dem_is_colour_picture(const Input *input, bool *colour, Error *error)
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
    const Rect size = input_thumbnail_size(input),
               all = {0, 0, input->geo.frame.width, input->geo.frame.height};
    const size_t area = rect_area(size);
    float *rgb = NEW(float, 3 * area);
    const bool ok = input_read(input, 0, (int32_t[]){1, 2, 3}, 3, all, size, rgb, error);
    for (size_t i = 0; ok && i < 2 * area; i++)
        *colour = *colour || fabsf(rgb[i] - rgb[area + i]) > 0;
    free(rgb);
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

// 0 if the name is not known.
static double unit_named(const char *name)
{
    static const struct {
        double metres;
        const char *names[8];
    } units[] = {
        {1, {"m", "metre", "meter", "metres", "meters"}},
        {FOOT_M, {"ft", "foot", "feet", "international foot", "foot_intl"}},
        {US_FOOT_M,
         {"us survey foot", "us survey feet", "us-ft", "ftus", "foot_us", "us_survey_foot",
          "us_survey_feet"}},
        {0.1, {"dm", "decimetre", "decimeter"}},
        {0.01, {"cm", "centimetre", "centimeter", "centimetres", "centimeters"}},
        {0.001, {"mm", "millimetre", "millimeter"}},
        {1000, {"km", "kilometre", "kilometer", "kilometres", "kilometers"}},
    };
    for (size_t i = 0; i < COUNT_OF(units); i++)
        for (const char *const *known = units[i].names; *known; known++)
            if (strcasecmp(name, *known) == 0)
                return units[i].metres;
    return 0;
}

static double vertical_unit_m(const Input *input, GDALRasterBandH band,
                              const ImportOptions *options)
{
    if (options->z_unit != NOT_CHOSEN)
        return (double[]){1, FOOT_M, US_FOOT_M}[options->z_unit];
    const char *name = GDALGetRasterUnitType(band);
    if (unit_named(name) > 0)
        return unit_named(name);
    if (input->vertical_unit_m > 0)
        return input->vertical_unit_m;
    OGRSpatialReferenceH crs = input->geo.frame.crs;
    const double across_m = crs && OSRIsProjected(crs) ? OSRGetLinearUnits(crs, NULL) : 1;
    const bool feet = fabs(across_m - FOOT_M) < 1e-3;
    if (feet)
        notice("%s: its grid is in feet and it names no unit for heights; taking feet (--z-unit "
               "settles it)",
               input->name);
    else if (*name)
        notice("%s: its heights are in '%s', an unknown unit; taking metres (--z-unit settles it)",
               input->name, name);
    return feet ? across_m : 1;
}

static bool choose_unit(Dem *dem, GDALRasterBandH band, const ImportOptions *options, Error *error)
{
    const GDALDataType type = GDALGetRasterDataType(band);
    const double white = type == GDT_Byte ? 255 : type == GDT_UInt16 ? 65535 : 0;
    const double *range_m = options->z_range_m;
    if (dem->encoding != NOT_CHOSEN) {
        dem->unit_m = dem->encoding == ENCODING_TERRAIN_RGB ? 0.1 : 1.0 / 256;
        dem->zero_m = dem->encoding == ENCODING_TERRAIN_RGB ? -10000 : -32768;
    } else if (!isnan(range_m[0])) {
        if (white == 0)
            return FAIL(error,
                        "--z-range is for 8- and 16-bit unsigned heightmaps, and %s holds %s",
                        dem->input->name, GDALGetDataTypeName(type));
        dem->unit_m = (range_m[1] - range_m[0]) / white;
        dem->zero_m = range_m[0];
    } else {
        const double unit_m = vertical_unit_m(dem->input, band, options);
        dem->unit_m = GDALGetRasterScale(band, NULL) * unit_m;
        dem->zero_m = GDALGetRasterOffset(band, NULL) * unit_m;
        if (dem->unit_m == 1 &&
            (dem->input->placed ? white == 255 : white > 0 && options->cell_size_m > 0))
            notice("%s: taking its grey values for metres (--z-range LOW,HIGH sets the heights of "
                   "black and white)",
                   dem->input->name);
    }
    if (dem->unit_m < 0) { // depths; the writer wants a positive unit
        dem->unit_m = -dem->unit_m;
        dem->gain = -1;
    }
    return (isnormal(dem->unit_m) && isfinite(dem->zero_m)) ||
           FAIL(error, "%s has an impossible band scale", dem->input->name);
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
    GDALRasterBandH band = GDALGetRasterBand(dataset, dem->band);
    int tagged = 0;
    const double nodata = GDALGetRasterNoDataValue(band, &tagged);
    const bool none = options->nodata && strcmp(options->nodata, NO_NODATA) == 0;
    dem->nodata = tagged && fabs(nodata) < 1e31 ? (float)nodata : NAN;
    if (options->nodata)
        dem->nodata = none ? NAN : strtof(options->nodata, NULL);
    for (int32_t mark = 0; mark < VOID_MARKS && none; mark++)
        dem->marks[mark] = MARK_IS_HEIGHT;
    const Frame *frame = &input->geo.frame;
    input->geo.components = 1;
    input->geo.raster = (Raster){
        frame->width, frame->height, read_heights, dem, {0, 0, frame->width, frame->height}};
    return choose_unit(dem, band, options, error);
}

void dem_convert_to(Dem *dem, const Dem *other)
{
    dem->gain *= dem->unit_m / other->unit_m;
    dem->bias = (dem->zero_m - other->zero_m) / other->unit_m;
}
