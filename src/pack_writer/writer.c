#include "pack_writer/writer.h"

#include <stdatomic.h>

#include "base/files.h"
#include "pack_writer/calibrate.h"
#include "pack_writer/encoder.h"
#include "pack_writer/facts.h"
#include "pack_writer/fill.h"
#include "pack_writer/survey.h"

// JPEG 2000 transforms unsigned samples after taking half their range away.
enum { MID_GREY = 128, MASK_DATA = 255 - MID_GREY, MASK_NO_DATA = -MID_GREY };

// stored = (height - zero) / step, in the source's own unit.
typedef struct {
    double step, zero;
} HeightCode;

typedef struct {
    const Kernels *kernels;
    const Survey *survey;
    HeightCode code;
    Encoder *data, *mask;
    atomic_ullong missing;
} Pass;

// Fine cells need fine steps, or the steps would show in the shading.
static double default_step_m(const Grid *grid, double span_m)
{
    static const double steps_m[] = {0.001, 0.002, 0.005, 0.01, 0.02, 0.05};
    Vec3 across, down;
    grid_steps(grid, grid_centre(grid), &across, &down);
    const double wanted_m = fmin(vec3_length(across), vec3_length(down)) / 100;
    size_t i = COUNT_OF(steps_m) - 1;
    while (i > 0 && steps_m[i] > wanted_m * 1.01 &&
           span_m / steps_m[i - 1] < (1 << MOST_HEIGHT_BITS) - 4)
        i--;
    return steps_m[i];
}

static int32_t store_height(HeightCode code, float height)
{
    return (int32_t)lrint(((double)height - code.zero) / code.step);
}

static bool choose_code(const PackInput *input, const Survey *survey, Manifest *manifest,
                        HeightCode *code, Error *error)
{
    const double low = survey->low, high = survey->high, most = (1 << (MOST_HEIGHT_BITS - 1)) - 2;
    const double low_m = low * input->unit_m + input->zero_m,
                 high_m = high * input->unit_m + input->zero_m;
    if (input->step_m > 0)
        code->step = input->step_m / input->unit_m;
    else if (survey->whole_numbers && high - low <= 2 * most)
        code->step = 1;
    else
        code->step = default_step_m(&manifest->info.grid, high_m - low_m) / input->unit_m;
    if (fmax(-low_m, high_m) > 1e6 || (high - low) / code->step > 2 * most)
        return FAIL(error,
                    "heights from %g to %g m do not fit in %d bits at steps of %g m; give --nodata "
                    "if one end marks voids, or a larger --z-step",
                    low_m, high_m, MOST_HEIGHT_BITS, code->step * input->unit_m);
    // With no offset, other programs read whole-number heights as they came.
    code->zero = fmax(-low, high) / code->step <= most
                     ? 0
                     : round((low + high) / 2 / code->step) * code->step;
    const int32_t stored[2] = {store_height(*code, survey->low), store_height(*code, survey->high)};
    int32_t bits = 16;
    while (max_i32(-stored[0] - 1, stored[1]) >= 1 << (bits - 1))
        bits++;
    manifest->info.layers[LAYER_HEIGHT].bits = bits;
    manifest->info.height_scale = code->step * input->unit_m;
    manifest->info.height_rounding_m =
        survey->whole_numbers && code->step == 1 ? 0 : manifest->info.height_scale / 2;
    manifest->info.height_offset = code->zero * input->unit_m + input->zero_m;
    for (int32_t end = 0; end < 2; end++)
        manifest->info.height_range_m[end] =
            stored[end] * manifest->info.height_scale + manifest->info.height_offset;
    return true;
}

// Returns how many samples have no data. `scratch` has room for one plane.
static size_t put_mask(Pass *pass, Rect tile, const float *plane, int32_t *scratch)
{
    size_t missing = 0;
    for (size_t i = 0; i < rect_area(tile); i++) {
        scratch[i] = isnan(plane[i]) ? MASK_NO_DATA : MASK_DATA;
        missing += scratch[i] == MASK_NO_DATA;
    }
    if (pass->mask)
        encoder_put(pass->mask, 0, tile, scratch);
    pass->missing += missing;
    return missing;
}

// The overview carries the shape across tiles; within one, its difference from the data is spread.
static void fill_voids(const Survey *survey, Rect tile, float *plane)
{
    float *residual = NEW(float, rect_area(tile));
    for (int32_t i = 0; i < tile.width * tile.height; i++)
        residual[i] =
            plane[i] - survey_estimate(survey, tile.x + i % tile.width, tile.y + i / tile.width);
    fill_gaps(residual, tile.width, tile.height, 0);
    for (int32_t i = 0; i < tile.width * tile.height; i++)
        if (isnan(plane[i]))
            plane[i] = clamp_f32(residual[i] + survey_estimate(survey, tile.x + i % tile.width,
                                                               tile.y + i / tile.width),
                                 survey->low, survey->high);
    free(residual);
}

static void put_heights(void *context, Rect tile, float *plane)
{
    Pass *pass = context;
    int32_t *samples = NEW(int32_t, rect_area(tile));
    if (put_mask(pass, tile, plane, samples))
        fill_voids(pass->survey, tile, plane);
    for (size_t i = 0; i < rect_area(tile); i++)
        samples[i] =
            store_height(pass->code, clamp_f32(plane[i], pass->survey->low, pass->survey->high));
    encoder_put(pass->data, 0, tile, samples);
    free(samples);
}

static void put_imagery(void *context, Rect tile, float *planes)
{
    Pass *pass = context;
    const size_t area = rect_area(tile);
    int32_t *samples = NEW(int32_t, 3 * area);
    const size_t missing = put_mask(pass, tile, planes, samples);
    if (missing) {
        for (size_t i = 0; i < area; i++)
            if (isnan(planes[i]))
                planes[area + i] = planes[2 * area + i] = NAN;
        for (size_t c = 0; c < 3; c++)
            fill_gaps(planes + c * area, tile.width, tile.height, MID_GREY);
    }
    // Where there is no imagery the ground is shaded, and that is not to lose resolution.
    if (missing < area / 8)
        encoder_describe(pass->data, tile, facts_measure_appearance(planes, tile));
    for (size_t i = 0; i < 3 * area; i++)
        samples[i] = (int32_t)clamp_f32(planes[i] + 0.5f, 0, 255) - MID_GREY;
    pass->kernels->forward_colour(samples, samples + area, samples + 2 * area, area);
    for (size_t c = 0; c < 3; c++)
        encoder_put(pass->data, (int32_t)c, tile, samples + c * area);
    free(samples);
}

static bool write_layer(const char *folder, PackInput *input, Manifest *manifest, LayerId layer,
                        Pass *pass, Error *error)
{
    const bool heights = layer == LAYER_HEIGHT,
               masked = !heights || (pass->survey->voids && !input->fill_voids);
    const Raster *raster = heights ? &input->heights : &input->imagery;
    const Bytes *geotiff = &input->geotiffs[!heights];
    EncoderSetup setup = {
        pass->kernels, folder, input->threads, raster_occupied_tiles(raster), 0, 0};
    if (!heights && manifest->info.quality != QUALITY_LOSSLESS &&
        !calibrate_step(pass->kernels, raster, input->imagery_origin, manifest->info.quality,
                        input->threads, &setup.step, error))
        return false;
    pass->missing = (size_t)raster->width * (size_t)raster->height - rect_area(setup.occupied);
    pass->data = encoder_create(&setup, manifest, layer, error);
    setup.background = MASK_NO_DATA;
    setup.step = 0;
    pass->mask = masked ? encoder_create(&setup, manifest, layer_mask(layer), error) : NULL;
    bool ok = pass->data && (pass->mask || !masked);
    for (int32_t strip = 0; ok && strip < divide_up(raster->height, BLOCK_SIZE); strip++)
        ok = raster_read_strip(raster, strip, input->threads, heights ? put_heights : put_imagery,
                               pass, &input->progress, error) &&
             encoder_end_strip(pass->data, error) &&
             (!masked || encoder_end_strip(pass->mask, error));
    ok = ok && encoder_finish(pass->data, manifest, geotiff, error) &&
         (!masked || pass->missing == 0 || encoder_finish(pass->mask, manifest, geotiff, error));
    encoder_destroy(pass->data);
    encoder_destroy(pass->mask);
    return ok;
}

// Takes over the text.
static bool write_text(const char *folder, const char *name, char *text, Error *error)
{
    char *path = text_format("%s/%s", folder, name);
    const bool ok = file_write(path, text, strlen(text), error);
    free(path);
    free(text);
    return ok;
}

static char *format_sidecar(const Manifest *manifest)
{
    return text_format(
        "<PAMDataset>\n <PAMRasterBand band=\"1\">\n  <UnitType>m</UnitType>\n"
        "  <Offset>%.17g</Offset>\n  <Scale>%.17g</Scale>\n </PAMRasterBand>\n</PAMDataset>\n",
        manifest->info.height_offset, manifest->info.height_scale);
}

// GDAL takes NAME.msk for the mask of NAME, in any format that it reads. This one only points.
static bool write_mask_sidecar(const char *folder, const Manifest *manifest, LayerId layer,
                               Error *error)
{
    const Layer *mask = &manifest->info.layers[layer_mask(layer)];
    if (!mask->present)
        return true;
    char *name = text_format("%s" MASK_SIDECAR_ENDING, layer_file(layer));
    const bool ok = write_text(
        folder, name,
        text_format(
            "<VRTDataset rasterXSize=\"%d\" rasterYSize=\"%d\">\n <Metadata>\n"
            "  <MDI key=\"INTERNAL_MASK_FLAGS_1\">2</MDI>\n"
            "  <MDI key=\"INTERNAL_MASK_FLAGS_2\">2</MDI>\n"
            "  <MDI key=\"INTERNAL_MASK_FLAGS_3\">2</MDI>\n </Metadata>\n"
            " <VRTRasterBand dataType=\"Byte\" band=\"1\">\n  <SimpleSource>\n"
            "   <SourceFilename relativeToVRT=\"1\">%s</SourceFilename>\n"
            "   <SourceBand>1</SourceBand>\n  </SimpleSource>\n </VRTRasterBand>\n</VRTDataset>\n",
            mask->pyramid.width, mask->pyramid.height, layer_file(layer_mask(layer))),
        error);
    free(name);
    return ok;
}

bool pack_write(const char *folder, PackInput *input, Manifest *manifest, Error *error)
{
    const Raster *imagery = &input->imagery;
    const double imagery_area = (double)imagery->width * imagery->height;
    input->heights.occupied =
        (Rect){0, 0, input->heights.width, input->heights.height}; // voids are filled
    input->progress.total = 2.0 * (double)rect_area(input->heights.occupied) +
                            (imagery->read ? (double)rect_area(raster_occupied_tiles(imagery)) : 0);
    Survey survey = {0};
    Pass pass = {.kernels = kernels_select(true), .survey = &survey};
    bool ok = manifest_shape_layers(manifest, imagery->width, imagery->height, error) &&
              survey_heights(&input->heights, input->threads, &input->progress, &survey, error) &&
              choose_code(input, &survey, manifest, &pass.code, error) &&
              write_layer(folder, input, manifest, LAYER_HEIGHT, &pass, error);
    free(survey.overview);
    if (ok && imagery->read) {
        ok = write_layer(folder, input, manifest, LAYER_IMAGERY, &pass, error);
        manifest->info.imagery_coverage = 1 - (double)pass.missing / imagery_area;
    }
    return ok && write_text(folder, HEIGHT_SIDECAR_FILE, format_sidecar(manifest), error) &&
           write_mask_sidecar(folder, manifest, LAYER_HEIGHT, error) &&
           write_mask_sidecar(folder, manifest, LAYER_IMAGERY, error) &&
           write_text(folder, MANIFEST_FILE, manifest_format(manifest), error);
}
