#include "import/height_unit.h"

#include <ctype.h>
#include <strings.h>

#include "base/console.h"
#include "import/pds_label.h"
#include "import/reading.h"

#define FOOT_M 0.3048
#define US_FOOT_M (1200.0 / 3937)

// Leaves only lower-case letters, so that "US survey foot" and "us_survey_foot" are one name.
static void keep_letters(const char *name, char *out, size_t room)
{
    size_t size = 0;
    for (; *name && size + 1 < room; name++)
        if (isalpha((unsigned char)*name))
            out[size++] = (char)tolower((unsigned char)*name);
    out[size] = '\0';
}

// What may follow a unit, as in "metres above sea level" or "ft (NAVD88)".
static bool is_remark(const char *rest)
{
    static const char *const openings[] = {"above", "below", "relative", "asl",  "amsl", "msl",
                                           "navd",  "ngvd",  "mllw",     "nap",  "aod",  "ahd",
                                           "nhn",   "wgs",   "egm",      "depth"};
    for (size_t i = 0; i < COUNT_OF(openings); i++)
        if (strncmp(rest, openings[i], strlen(openings[i])) == 0)
            return true;
    return *rest == '\0';
}

// Its unit is 0 if the name is not known.
static VerticalAxis axis_named(const char *name)
{
    static const struct {
        double metres;
        const char *names[12];
    } units[] = {
        {1, {"m", "metre", "meter", "gpm"}},
        {FOOT_M,
         {"ft", "foot", "feet", "internationalfoot", "internationalfeet", "footintl", "intlfeet"}},
        {US_FOOT_M,
         {"ussurveyfoot", "ussurveyfeet", "usft", "ftus", "footus", "feetus", "usfoot", "usfeet",
          "surveyfoot", "surveyfeet", "sft"}},
        {0.3047972654, {"clarkesfoot", "footclarke"}},
        {0.3048007491, {"britishfoot"}},
        {FOOT_M / 12, {"in", "inch", "inches"}},
        {3 * FOOT_M, {"yd", "yard"}},
        {6 * FOOT_M, {"fath", "fathom", "fm", "ftm"}},
        {0.1, {"dm", "decimetre", "decimeter"}},
        {0.01, {"cm", "centimetre", "centimeter"}},
        {0.001, {"mm", "millimetre", "millimeter"}},
        {1000, {"km", "kilometre", "kilometer"}},
    };
    char letters[64] = "";
    keep_letters(name, letters, sizeof letters);
    for (size_t i = 0; i < COUNT_OF(units); i++) {
        for (const char *const *known = units[i].names; *known; known++) {
            if (strncmp(letters, *known, strlen(*known)) != 0)
                continue;
            const char *rest = letters + strlen(*known);
            if (is_remark(rest) || (*rest == 's' && strlen(*known) > 3 && is_remark(rest + 1)))
                return (VerticalAxis){units[i].metres,
                                      strstr(rest, "below") || strstr(rest, "depth")};
        }
    }
    return (VerticalAxis){0};
}

// NetCDF's conventions give the direction beside the unit.
static bool band_holds_depths(GDALRasterBandH band)
{
    const char *positive = GDALGetMetadataItem(band, "positive", NULL),
               *name = GDALGetMetadataItem(band, "standard_name", NULL);
    if (positive)
        return strcasecmp(positive, "down") == 0;
    return name && (strcmp(name, "depth") == 0 || strncmp(name, "sea_floor_depth", 15) == 0);
}

static double guess_unit_m(const Input *input, const char *name)
{
    const Crs *crs = input->geo.frame.crs;
    const bool feet = crs && crs->kind != CRS_GEOGRAPHIC && fabs(crs->unit - FOOT_M) < 1e-3;
    if (feet)
        notice("%s: its grid is in feet and it names no unit for heights; taking feet (--z-unit "
               "settles it)",
               input->name);
    else if (*name)
        notice("%s: its heights are in '%s', an unknown unit; taking metres (--z-unit settles it)",
               input->name, name);
    return feet ? crs->unit : 1;
}

// Flags come before the file, and the band before the file's CRS. Below 0 for depths.
static double stated_unit_m(const Input *input, GDALDatasetH dataset, GDALRasterBandH band,
                            double flag_unit_m)
{
    char *labelled = pds_unit_name(dataset);
    const char *name = labelled ? labelled : GDALGetRasterUnitType(band);
    const VerticalAxis given = input->given_vertical, named = axis_named(name);
    const bool depths = given.unit_m > 0
                            ? given.is_depth
                            : named.is_depth || input->vertical.is_depth || band_holds_depths(band);
    const double unit_m = flag_unit_m > 0              ? flag_unit_m
                          : given.unit_m > 0           ? given.unit_m
                          : named.unit_m > 0           ? named.unit_m
                          : input->vertical.unit_m > 0 ? input->vertical.unit_m
                                                       : guess_unit_m(input, name);
    free(labelled);
    return depths ? -unit_m : unit_m;
}

// No body's relief comes to half its radius.
static bool is_radius(double metres, Body body)
{
    return fabs(metres / body.radius_m - 1) < 0.5;
}

// Radii are rare for the earth, whose files are spared a look at their values.
static bool take_off_radius(Input *input, int32_t band, HeightUnit *unit, Error *error)
{
    const Body body = input_body(input);
    const Rect all = input->pieces.count ? input->pieces.items[0] : frame_cells(&input->geo.frame),
               size = {0, 0, min_i32(all.width, 16), min_i32(all.height, 16)};
    float values[16 * 16];
    unit->from_radii = is_radius(unit->zero_m, body);
    if (!unit->from_radii && !body_is_earth(body)) {
        if (!input_read(input, 0, &band, 1, all, size, values, error))
            return false;
        for (size_t i = 0; i < rect_area(size); i++)
            unit->from_radii |= is_radius((double)values[i] * unit->unit_m + unit->zero_m, body);
    }
    unit->zero_m -= unit->from_radii ? body.radius_m : 0;
    return true;
}

bool height_unit_find(Input *input, int32_t band_number, const ImportOptions *options,
                      HeightUnit *unit, Error *error)
{
    GDALDatasetH dataset = input_dataset(input, 0, error);
    if (!dataset)
        return false;
    GDALRasterBandH band = GDALGetRasterBand(dataset, band_number);
    const GDALDataType type = GDALGetRasterDataType(band);
    const double white = type == GDT_Byte ? 255 : type == GDT_UInt16 ? 65535 : 0;
    const double *range = options->z_range_m;
    const double flag_unit_m =
        options->z_unit == NOT_CHOSEN ? 0 : (double[]){1, FOOT_M, US_FOOT_M}[options->z_unit];
    // An encoding or a range replaces what the file says, but not what another flag does.
    const VerticalAxis given = input->given_vertical;
    double unit_m = flag_unit_m > 0 ? flag_unit_m : given.unit_m > 0 ? given.unit_m : 1;
    unit_m *= given.is_depth ? -1 : 1;
    double scale = GDALGetRasterScale(band, NULL), offset = GDALGetRasterOffset(band, NULL);
    if (options->encoding != NOT_CHOSEN) {
        scale = options->encoding == ENCODING_TERRAIN_RGB ? 0.1 : 1.0 / 256;
        offset = options->encoding == ENCODING_TERRAIN_RGB ? -10000 : -32768;
    } else if (!isnan(range[0])) {
        if (white == 0)
            return FAIL(error,
                        "--z-range is for 8- and 16-bit unsigned heightmaps, and %s holds %s",
                        input->name, GDALGetDataTypeName(type));
        scale = (range[1] - range[0]) / white;
        offset = range[0];
    } else {
        unit_m = stated_unit_m(input, dataset, band, flag_unit_m);
        if (scale * unit_m == 1 &&
            (input->placed ? white == 255 : white > 0 && options->cell_size_m > 0))
            notice("%s: taking its grey values for metres (--z-range LOW,HIGH sets the heights of "
                   "black and white)",
                   input->name);
    }
    *unit = (HeightUnit){.unit_m = scale * unit_m, .zero_m = offset * unit_m + 0.0};
    if (!isnormal(unit->unit_m) || !isfinite(unit->zero_m))
        return FAIL(error, "%s has an impossible band scale", input->name);
    return take_off_radius(input, band_number, unit, error);
}
