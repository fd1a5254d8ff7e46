#include "import/picture.h"

#include "base/console.h"

typedef LIST(float) Values;

// Lossy coding leaves a collar a little off its colour, and rings for a block's width beside it.
enum { LOSSY_TOLERANCE = 12, LOSSY_FRINGE = 8 };

static bool read_colours(const Picture *picture, Glimpse glimpse, int32_t worker, float *planes,
                         Error *error)
{
    const size_t area = rect_area(glimpse.size);
    const bool one_band =
        picture->bands[0] == picture->bands[1] && picture->bands[0] == picture->bands[2];
    if (!input_read(picture->input, worker, picture->bands, one_band ? 1 : 3, glimpse.samples,
                    glimpse.size, planes, error))
        return false;
    float *red = planes, *green = planes + area, *blue = planes + 2 * area;
    if (one_band) {
        memcpy(green, red, area * sizeof *red);
        memcpy(blue, red, area * sizeof *red);
    }
    // One dark channel that happens to equal nodata does not make a gap.
    const float *nodata = picture->nodata;
    for (size_t i = 0; i < area && !(picture->eight_bit && isnan(nodata[0])); i++)
        if ((red[i] == nodata[0] && green[i] == nodata[1] && blue[i] == nodata[2]) ||
            !(fabsf(red[i]) + fabsf(green[i]) + fabsf(blue[i]) < 1e30f))
            red[i] = NAN;
    for (size_t i = 0; i < area && picture->palette; i++) {
        const int32_t entry =
            red[i] >= 0 && red[i] < (float)picture->palette_size ? (int32_t)red[i] : -1;
        for (size_t c = 0; c < 3; c++)
            planes[c * area + i] = entry < 0 ? NAN : picture->palette[entry][c];
    }
    for (size_t i = 0; i < area && picture->palette && picture->mask.ignore_key; i++)
        if (red[i] == nodata[0] && green[i] == nodata[1] && blue[i] == nodata[2])
            red[i] = NAN;
    for (size_t i = 0; i < 3 * area && (picture->black != 0 || picture->gain != 1); i++)
        planes[i] = (planes[i] - picture->black) * picture->gain;
    return input_apply_mask(picture->input, worker, &picture->mask, glimpse, red, error);
}

static bool read_picture(void *context, Rect samples, int32_t worker, float *planes, Error *error)
{
    return read_colours(context, (Glimpse){samples, samples}, worker, planes, error);
}

typedef struct {
    const Picture *picture;
    int32_t worker;
} CollarSearch;

static bool read_plain(void *context, Rect samples, uint8_t *plain, Error *error)
{
    const CollarSearch *search = context;
    const Picture *picture = search->picture;
    const size_t area = rect_area(samples);
    float *rgb = NEW(float, 3 * area);
    const bool ok = read_colours(picture, (Glimpse){samples, samples}, search->worker, rgb, error);
    // A stretch turns the darkest and brightest ground black and white too, but not a value of 0.
    const float tolerance = picture->lossy ? LOSSY_TOLERANCE : 0.01f,
                black = -picture->black * picture->gain,
                white = picture->eight_bit ? 255 : (65535 - picture->black) * picture->gain;
    for (size_t i = 0; ok && i < area; i++) {
        const float low = min_f32(rgb[i], min_f32(rgb[area + i], rgb[2 * area + i])),
                    high = max_f32(rgb[i], max_f32(rgb[area + i], rgb[2 * area + i]));
        plain[i] = isnan(rgb[i]) || (high <= black + tolerance && low >= black - tolerance) ||
                   low >= white - tolerance;
    }
    free(rgb);
    return ok;
}

static bool read_without_collar(void *context, Rect samples, int32_t worker, float *planes,
                                Error *error)
{
    Picture *picture = context;
    const Frame *frame = &picture->input->geo.frame;
    pthread_mutex_lock(&picture->lock);
    bool ok =
        picture->collar.rows || collar_find(&picture->collar, frame->width, frame->height,
                                            read_plain, &(CollarSearch){picture, worker}, error);
    pthread_mutex_unlock(&picture->lock);
    ok = ok && read_picture(picture, samples, worker, planes, error);
    if (ok)
        collar_blank(&picture->collar, picture->lossy ? LOSSY_FRINGE : 0, samples, planes);
    return ok;
}

static bool is_lossy(GDALDatasetH dataset)
{
    const char *coding = GDALGetMetadataItem(dataset, "COMPRESSION", "IMAGE_STRUCTURE"),
               *driver = GDALGetDriverShortName(GDALGetDatasetDriver(dataset));
    return (coding &&
            (strstr(coding, "JPEG") || strstr(coding, "WEBP") || strstr(coding, "JXL"))) ||
           strncmp(driver, "JP", 2) == 0 || strcmp(driver, "WEBP") == 0;
}

bool picture_parse_nodata(const char *text, float colour[3], Error *error)
{
    double numbers[3] = {NAN, NAN, NAN};
    const bool grey = parse_numbers(text, ',', 1, numbers);
    if (!grey && !parse_numbers(text, ',', 3, numbers) && strcmp(text, NO_NODATA) != 0)
        return FAIL_USAGE(error, "--imagery-nodata takes a number, R,G,B or none, not '%s'", text);
    for (size_t c = 0; c < 3; c++)
        colour[c] =
            strcmp(text, NO_NODATA) == 0 ? NAN : (float)clamp(numbers[grey ? 0 : c], -1e31, 1e31);
    return true;
}

static void choose_bands(Picture *picture, GDALDatasetH dataset)
{
    int32_t named = 0, colours = 0;
    int32_t by_name[3] = {0};
    for (int32_t band = GDALGetRasterCount(dataset); band >= 1; band--) {
        const GDALColorInterp meaning =
            GDALGetRasterColorInterpretation(GDALGetRasterBand(dataset, band));
        colours += meaning != GCI_AlphaBand;
        if (meaning >= GCI_RedBand && meaning <= GCI_BlueBand) {
            by_name[meaning - GCI_RedBand] = band;
            named |= 1 << (meaning - GCI_RedBand);
        }
    }
    for (int32_t c = 0; c < 3; c++)
        picture->bands[c] = named == 7 ? by_name[c] : colours >= 3 ? c + 1 : 1;
    if (named != 7 && (colours > 3 || colours == 2))
        notice("%s: showing %s of its %d (--bands R,G,B chooses)", picture->input->name,
               colours == 2 ? "the first band" : "bands 1,2,3", colours);
}

static void read_palette(Picture *picture, GDALColorTableH table)
{
    picture->palette_size = GDALGetColorEntryCount(table);
    picture->palette = memory_new((size_t)picture->palette_size, sizeof *picture->palette);
    for (int32_t i = 0; i < picture->palette_size; i++) {
        const GDALColorEntry *entry = GDALGetColorEntry(table, i);
        picture->palette[i][0] = entry->c4 ? (float)entry->c1 : NAN;
        picture->palette[i][1] = entry->c2;
        picture->palette[i][2] = entry->c3;
    }
}

bool picture_attach(Picture *picture, Input *input, const ImportOptions *options, Error *error)
{
    *picture = (Picture){.input = input, .gain = 1, .lock = PTHREAD_MUTEX_INITIALIZER};
    GDALDatasetH dataset = input_dataset(input, 0, error);
    if (!dataset)
        return false;
    if (options->bands[0])
        memcpy(picture->bands, options->bands, sizeof picture->bands);
    else
        choose_bands(picture, dataset);
    for (int32_t c = 0; c < 3; c++)
        if (picture->bands[c] > GDALGetRasterCount(dataset))
            return FAIL(error, "%s has no band %d; check --bands", input->name, picture->bands[c]);
    GDALRasterBandH band = GDALGetRasterBand(dataset, picture->bands[0]);
    for (int32_t c = 0; c < 3; c++)
        picture->nodata[c] = input_nodata(dataset, picture->bands[c]);
    if (options->imagery_nodata &&
        !picture_parse_nodata(options->imagery_nodata, picture->nodata, error))
        return false;
    picture->mask =
        (MaskRule){picture->bands, 3, options->bands[0] != 0, options->imagery_nodata != NULL};
    picture->lossy = is_lossy(dataset);
    input->may_average = !GDALGetRasterColorTable(band) && !options->imagery_nodata;
    picture->eight_bit = GDALGetRasterDataType(band) == GDT_Byte;
    const char *bits = GDALGetMetadataItem(band, "NBITS", "IMAGE_STRUCTURE");
    if (GDALGetRasterColorTable(band))
        read_palette(picture, GDALGetRasterColorTable(band));
    else if (bits && picture->eight_bit)
        picture->gain = 255 / (float)((1 << clamp_i32((int32_t)strtol(bits, NULL, 10), 1, 8)) - 1);
    input_attach(input, 3, read_picture, picture);
    if (!options->imagery_nodata || !isnan(picture->nodata[0]))
        input->geo.read_without_collar = read_without_collar;
    return true;
}

static bool needs_stretch(const Picture *picture)
{
    return !picture->eight_bit && !picture->palette;
}

// Takes every `step`th pixel of a thumbnail. Zeros are left out: they are often untagged margins.
static bool sample_values(const Picture *picture, size_t step, Values *values, Error *error)
{
    Glimpse glimpses[MOST_GLIMPSES];
    bool ok = true;
    for (int32_t g = 0, count = input_glimpses(picture->input, glimpses); ok && g < count; g++) {
        const size_t area = rect_area(glimpses[g].size);
        float *planes = NEW(float, 3 * area);
        ok = read_colours(picture, glimpses[g], 0, planes, error);
        for (size_t i = 0; ok && i < area; i += step)
            for (size_t c = 0; c < 3 && !isnan(planes[i]); c++)
                if (planes[c * area + i] != 0)
                    LIST_PUSH(*values, planes[c * area + i]);
        free(planes);
    }
    return ok;
}

static int rising(const void *a, const void *b)
{
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

bool pictures_stretch(Picture *pictures, size_t count, Error *error)
{
    enum { MOST_SAMPLED = 32 }; // pictures, since each part of a large job does this for itself
    size_t deep = 0;
    for (size_t i = 0; i < count; i++)
        deep += needs_stretch(&pictures[i]);
    const size_t spacing = deep / MOST_SAMPLED + 1;
    Values values = {0};
    bool ok = true;
    for (size_t i = 0, met = 0; ok && i < count; i++)
        if (needs_stretch(&pictures[i]) && met++ % spacing == 0)
            ok = sample_values(&pictures[i], min_size(count, MOST_SAMPLED), &values, error);
    if (ok && values.count) {
        qsort(values.items, values.count, sizeof(float), rising);
        float black = values.items[values.count / 100],
              white = values.items[values.count - 1 - values.count / 100];
        if (values.items[0] >= 0 && values.items[values.count - 1] <= 255 && white >= 96) {
            black = 0; // eight-bit colours in a wider type
            white = 255;
        } else if (white <= black) { // one value, shown as mid grey
            black -= fabsf(black);
            white += fabsf(white);
        }
        for (Picture *picture = pictures; picture < pictures + count; picture++) {
            picture->black = needs_stretch(picture) ? black : picture->black;
            picture->gain = needs_stretch(picture) ? 255 / (white - black) : picture->gain;
        }
    }
    free(values.items);
    return ok;
}

void picture_release(Picture *picture)
{
    free(picture->palette);
    collar_free(&picture->collar);
}
