#include "import/reading.h"

#include "base/console.h"
#include "import/coverage.h"
#include "import/jpeg_check.h"

enum { ALPHA_UNSEEN, ALPHA_IS_MASK, ALPHA_IS_DATA };

typedef struct {
    bool from_libjpeg;
    Error damage; // its status is 0 if there was none
} Warnings;

// libtiff's codecs only warn of a strip that they could not finish.
static void note_warning(CPLErr kind, CPLErrorNum number, const char *text)
{
    (void)number;
    static const char *const signs[] = {"remature", "bad Huffman", "instead of RST",
                                        "Bad code word", "Line length mismatch"};
    Warnings *warnings = CPLGetErrorHandlerUserData();
    if (kind != CE_Warning)
        return;
    if (strstr(text, "libjpeg"))
        warnings->from_libjpeg = true;
    else
        for (size_t i = 0; i < COUNT_OF(signs); i++)
            if (strstr(text, signs[i]))
                error_set(&warnings->damage, STATUS_FAILED, "%s", text);
}

static bool check_jpegs(Input *input, GDALDatasetH dataset, Error *error)
{
    if (atomic_exchange(&input->jpegs_checked, true))
        return true;
    Provenance provenance = {0};
    provenance_add_dataset(&provenance, dataset);
    bool ok = true;
    for (size_t i = 0; ok && i < provenance.names.count; i++)
        ok = jpeg_check(provenance.names.items[i], error);
    provenance_free(&provenance);
    return ok;
}

static bool fail_to_read(const Input *input, const char *cause, Error *error)
{
    return FAIL(error, "cannot read %s; is it damaged or cut short? %s", input->name, cause);
}

// GDAL before 3.7 has no signed bytes, only a note beside unsigned ones.
static void restore_signs(GDALRasterBandH band, float *plane, size_t count)
{
    const char *type = GDALGetRasterDataType(band) == GDT_Byte
                           ? GDALGetMetadataItem(band, "PIXELTYPE", "IMAGE_STRUCTURE")
                           : NULL;
    for (size_t i = 0; type && strcmp(type, "SIGNEDBYTE") == 0 && i < count; i++)
        plane[i] -= plane[i] >= 128 ? 256 : 0;
}

static Rect in_file(const Input *input, Rect samples)
{
    const int32_t shift = input->reduction;
    return (Rect){samples.x << shift, samples.y << shift, samples.width << shift,
                  samples.height << shift};
}

// GDAL takes a reduced raster from its overviews if it has any. Codes cannot be averaged.
static GDALRasterIOExtraArg how_to_reduce(const Input *input)
{
    GDALRasterIOExtraArg how;
    INIT_RASTERIO_EXTRA_ARG(how);
    how.eResampleAlg =
        input->reduction && input->may_average ? GRIORA_Average : GRIORA_NearestNeighbour;
    return how;
}

bool input_read(Input *input, int32_t worker, const int32_t *bands, int32_t band_count,
                Rect samples, Rect out_size, float *planes, Error *error)
{
    int band_map[3];
    for (int32_t i = 0; i < band_count; i++)
        band_map[i] = bands[i];
    GDALDatasetH dataset = input_dataset(input, worker, error);
    if (!dataset)
        return false;
    Warnings warnings = {.from_libjpeg = input->needs_jpeg_check};
    CPLPushErrorHandlerEx(note_warning, &warnings);
    GDALRasterIOExtraArg how = how_to_reduce(input);
    samples = in_file(input, samples);
    const bool ok =
        GDALDatasetRasterIOEx(dataset, GF_Read, samples.x, samples.y, samples.width, samples.height,
                              planes, out_size.width, out_size.height, GDT_Float32, band_count,
                              band_map, 0, 0, 0, &how) == CE_None;
    CPLPopErrorHandler();
    if (!ok || warnings.damage.status)
        return fail_to_read(input, ok ? warnings.damage.text : CPLGetLastErrorMsg(), error);
    restore_signs(GDALGetRasterBand(dataset, bands[0]), planes,
                  rect_area(out_size) * (size_t)band_count);
    return !warnings.from_libjpeg || check_jpegs(input, dataset, error);
}

float input_nodata(GDALDatasetH dataset, int32_t band)
{
    int tagged = 0;
    const double nodata = GDALGetRasterNoDataValue(GDALGetRasterBand(dataset, band), &tagged);
    return tagged && fabs(nodata) < 1e31 ? (float)nodata : NAN;
}

int32_t input_glimpses(const Input *input, Glimpse glimpses[MOST_GLIMPSES])
{
    enum {
        THUMBNAIL_SIDE = 512,
        MOST_WHOLE_AREA = 1 << 26,
        ACROSS = 8,
        SIDE = THUMBNAIL_SIDE / ACROSS
    };
    Rect all = input->pieces.count ? (Rect){0} : frame_cells(&input->geo.frame);
    for (size_t i = 0; i < input->pieces.count; i++)
        all = rect_around(all, input->pieces.items[i]);
    if (rect_area(all) <= MOST_WHOLE_AREA) {
        glimpses[0] = (Glimpse){
            all, {0, 0, min_i32(all.width, THUMBNAIL_SIDE), min_i32(all.height, THUMBNAIL_SIDE)}};
        return 1;
    }
    Rect places[MOST_GLIMPSES];
    raster_pick(&(Raster){.occupied = all, .pieces = &input->pieces}, SIDE, (int32_t[]){0, 0}, SIDE,
                MOST_GLIMPSES, places);
    for (int32_t i = 0; i < MOST_GLIMPSES; i++)
        glimpses[i] = (Glimpse){places[i], places[i]};
    return MOST_GLIMPSES;
}

// Four-band aerial photographs often have near infrared tagged as alpha. True alpha is mostly
// opaque.
static bool judge_alpha(Input *input, int32_t worker, int32_t band, bool bands_were_chosen,
                        Error *error)
{
    enum { MANY_LEVELS = 32 };
    Glimpse glimpses[MOST_GLIMPSES];
    size_t visible = 0, partial = 0, levels = 0;
    bool seen[256] = {false}, ok = true;
    for (int32_t g = 0, count = input_glimpses(input, glimpses); ok && g < count; g++) {
        const size_t area = rect_area(glimpses[g].size);
        float *alpha = NEW(float, area);
        ok = input_read(input, worker, &band, 1, glimpses[g].samples, glimpses[g].size, alpha,
                        error);
        for (size_t i = 0; ok && i < area; i++) {
            const uint8_t level =
                (uint8_t)(alpha[i] > 0 && alpha[i] < 65536 ? (int32_t)alpha[i] : 0);
            visible += alpha[i] > 0;
            partial += alpha[i] > 1 && level != 255;
            levels += !seen[level];
            seen[level] = true;
        }
        free(alpha);
    }
    const bool doubtful = partial > visible - visible / 10,
               is_data = doubtful && (bands_were_chosen || levels >= MANY_LEVELS);
    if (atomic_exchange(&input->alpha, is_data ? ALPHA_IS_DATA : ALPHA_IS_MASK) == ALPHA_UNSEEN &&
        doubtful && !bands_were_chosen)
        notice("%s: band %d is tagged as alpha but is hardly ever opaque; taking it for %s",
               input->name, band,
               is_data ? "data, such as near infrared" : "a mask (--bands 1,2,3 ignores it)");
    return ok;
}

// NULL on failure, and else one byte for each value, which the caller frees.
static uint8_t *read_mask(const Input *input, GDALRasterBandH band, Glimpse g, Error *error)
{
    uint8_t *mask = NEW(uint8_t, rect_area(g.size));
    g.samples = in_file(input, g.samples);
    if (GDALRasterIO(band, GF_Read, g.samples.x, g.samples.y, g.samples.width, g.samples.height,
                     mask, g.size.width, g.size.height, GDT_Byte, 0, 0) == CE_None)
        return mask;
    free(mask);
    fail_to_read(input, CPLGetLastErrorMsg(), error);
    return NULL;
}

// 0 if it has none, or that band is being read for itself.
static int32_t find_alpha(GDALDatasetH dataset, const MaskRule *rule)
{
    int32_t band = GDALGetRasterCount(dataset);
    while (band > 0 &&
           GDALGetRasterColorInterpretation(GDALGetRasterBand(dataset, band)) != GCI_AlphaBand)
        band--;
    for (int32_t i = 0; i < rule->band_count; i++)
        band = rule->bands[i] == band ? 0 : band;
    return band;
}

bool input_apply_mask(Input *input, int32_t worker, const MaskRule *rule, Glimpse glimpse,
                      float *plane, Error *error)
{
    GDALDatasetH dataset = input_dataset(input, worker, error);
    if (!dataset)
        return false;
    GDALRasterBandH data = GDALGetRasterBand(dataset, rule->bands[0]);
    const int flags = GDALGetMaskFlags(data);
    const bool keyed = flags == (GMF_NODATA | GMF_PER_DATASET) && !rule->ignore_key;
    const int32_t alpha = input->alpha == ALPHA_IS_DATA ? 0 : find_alpha(dataset, rule);
    GDALRasterBandH masks[2] = {
        keyed || !(flags & (GMF_ALL_VALID | GMF_NODATA | GMF_ALPHA)) ? GDALGetMaskBand(data) : NULL,
        alpha ? GDALGetRasterBand(dataset, alpha) : NULL};
    const size_t area = rect_area(glimpse.size);
    if (input->pieces.count && area == rect_area(glimpse.samples))
        coverage_blank(&input->pieces, glimpse.samples, plane);
    bool ok = true;
    for (size_t m = 0; ok && m < COUNT_OF(masks); m++) {
        uint8_t *mask = masks[m] ? read_mask(input, masks[m], glimpse, error) : NULL;
        ok = mask || !masks[m];
        const bool is_alpha = m == 1;
        if (mask && is_alpha && input->alpha == ALPHA_UNSEEN && memchr(mask, 0, area))
            ok = judge_alpha(input, worker, alpha, rule->bands_were_chosen, error);
        for (size_t i = 0; mask && !(is_alpha && input->alpha == ALPHA_IS_DATA) && i < area; i++)
            plane[i] = mask[i] ? plane[i] : NAN;
        free(mask);
    }
    return ok;
}
