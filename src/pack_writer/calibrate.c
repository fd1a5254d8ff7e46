#include "pack_writer/calibrate.h"

#include <stdio.h>

#include <jpeglib.h>

#include "base/jobs.h"
#include "base/memory.h"
#include "pack_writer/quantiser.h"

enum { SAMPLES = 48, SAMPLE_SIDE = 128, JPEG_UNIT = 16, LEVELS = 4, SEARCHES = 8 };

// The share of JPEG's squared error that ours may reach. The rest covers the luck of the sampling.
#define MARGIN 0.97
#define FINEST_STEP 1.0
#define COARSEST_STEP 128.0

typedef struct {
    double colour, luma;
} Loss;

typedef struct {
    Rect place;
    uint8_t *rgb;
    Loss jpeg, ours;
    Error error;
} Sample;

typedef struct {
    const Kernels *kernels;
    const Raster *imagery;
    int32_t quality;
    double step;
    Sample samples[SAMPLES];
} Trial;

static void add_loss(Loss *loss, const uint8_t original[3], int32_t red, int32_t green,
                     int32_t blue)
{
    const double r = red - original[0], g = green - original[1], b = blue - original[2],
                 luma = 0.299 * r + 0.587 * g + 0.114 * b;
    loss->colour += r * r + g * g + b * b;
    loss->luma += luma * luma;
}

// With sound input and memory for a destination, nothing else can go wrong.
static void run_out_of_memory(j_common_ptr codec)
{
    (void)codec;
    memory_run_out();
}

// The caller frees it.
static uint8_t *encode_jpeg(const Sample *sample, int32_t quality, unsigned long *size)
{
    struct jpeg_error_mgr errors;
    struct jpeg_compress_struct codec = {.err = jpeg_std_error(&errors)};
    errors.error_exit = run_out_of_memory;
    jpeg_create_compress(&codec);
    uint8_t *data = NULL;
    jpeg_mem_dest(&codec, &data, size);
    codec.image_width = (JDIMENSION)sample->place.width;
    codec.image_height = (JDIMENSION)sample->place.height;
    codec.input_components = 3;
    codec.in_color_space = JCS_RGB;
    jpeg_set_defaults(&codec);
    jpeg_set_quality(&codec, quality, TRUE);
    jpeg_start_compress(&codec, TRUE);
    for (int32_t y = 0; y < sample->place.height; y++)
        jpeg_write_scanlines(&codec, (JSAMPROW[]){sample->rgb + 3 * at(0, y, sample->place.width)},
                             1);
    jpeg_finish_compress(&codec);
    jpeg_destroy_compress(&codec);
    return data;
}

static Loss measure_jpeg(const Sample *sample, int32_t quality)
{
    unsigned long size = 0;
    uint8_t *data = encode_jpeg(sample, quality, &size), row[3 * SAMPLE_SIDE];
    struct jpeg_error_mgr errors;
    struct jpeg_decompress_struct codec = {.err = jpeg_std_error(&errors)};
    errors.error_exit = run_out_of_memory;
    jpeg_create_decompress(&codec);
    jpeg_mem_src(&codec, data, size);
    jpeg_read_header(&codec, TRUE);
    jpeg_start_decompress(&codec);
    Loss loss = {0};
    for (const uint8_t *pixel = sample->rgb; codec.output_scanline < codec.output_height;) {
        jpeg_read_scanlines(&codec, (JSAMPROW[]){row}, 1);
        for (int32_t i = 0; i < 3 * sample->place.width; i += 3, pixel += 3)
            add_loss(&loss, pixel, row[i], row[i + 1], row[i + 2]);
    }
    jpeg_destroy_decompress(&codec);
    free(data);
    return loss;
}

static void take_sample(void *context, int32_t index, int32_t worker)
{
    Trial *trial = context;
    Sample *sample = &trial->samples[index];
    const size_t area = rect_area(sample->place);
    float *planes = NEW(float, 3 * area);
    const bool ok = trial->imagery->read(trial->imagery->context, sample->place, worker, planes,
                                         &sample->error);
    // Gaps take the colour before them, which costs both coders about nothing.
    sample->rgb = NEW_ZEROED(uint8_t, 3 * area);
    for (size_t i = 0; ok && i < 3 * area; i++)
        sample->rgb[i] = (uint8_t)(isnan(planes[i / 3])
                                       ? (float)sample->rgb[i < 3 ? i : i - 3]
                                       : clamp_f32(planes[i % 3 * area + i / 3] + 0.5f, 0, 255));
    free(planes);
    sample->jpeg = measure_jpeg(sample, trial->quality);
}

static void code_and_decode(const Trial *trial, IntPlane plane, int32_t level, int32_t component)
{
    lifting_forward(trial->kernels, plane);
    dequantise(plane, quantise(plane, trial->step, level, component));
    if (level + 1 < LEVELS)
        code_and_decode(trial, lifting_band(plane, BAND_LL), level + 1, component);
    lifting_inverse(trial->kernels, plane);
}

static void try_step(void *context, int32_t index, int32_t worker)
{
    (void)worker;
    Trial *trial = context;
    Sample *sample = &trial->samples[index];
    const size_t area = rect_area(sample->place);
    int32_t *planes = NEW(int32_t, 3 * area);
    for (size_t i = 0; i < area; i++)
        for (size_t c = 0; c < 3; c++)
            planes[c * area + i] = sample->rgb[3 * i + c];
    trial->kernels->forward_colour(planes, planes + area, planes + 2 * area, area);
    for (size_t c = 0; c < 3; c++)
        code_and_decode(trial,
                        (IntPlane){planes + c * area, sample->place.width, sample->place.height,
                                   sample->place.width},
                        0, (int32_t)c);
    Loss loss = {0};
    for (size_t i = 0; i < area; i++) {
        const int32_t blue = planes[area + i], red = planes[2 * area + i],
                      green = planes[i] - ((blue + red) >> 2);
        add_loss(&loss, sample->rgb + 3 * i, clamp_i32(red + green, 0, 255),
                 clamp_i32(green, 0, 255), clamp_i32(blue + green, 0, 255));
    }
    sample->ours = loss;
    free(planes);
}

static bool beats_jpeg(Trial *trial, int32_t threads)
{
    parallel_for(threads, SAMPLES, try_step, trial);
    Loss spare = {0};
    for (const Sample *sample = trial->samples; sample < trial->samples + SAMPLES; sample++) {
        spare.colour += MARGIN * sample->jpeg.colour - sample->ours.colour;
        spare.luma += MARGIN * sample->jpeg.luma - sample->ours.luma;
    }
    return spare.colour > 0 && spare.luma > 0;
}

bool calibrate_step(const Kernels *kernels, const Raster *imagery, const int32_t origin[2],
                    int32_t quality, int32_t threads, double *step, Error *error)
{
    Trial *trial = NEW(Trial, 1);
    *trial = (Trial){.kernels = kernels, .imagery = imagery, .quality = quality};
    Rect places[SAMPLES];
    raster_pick(imagery, SAMPLE_SIDE, origin, JPEG_UNIT, SAMPLES, places);
    for (int32_t i = 0; i < SAMPLES; i++)
        trial->samples[i].place = places[i];
    parallel_for(threads, SAMPLES, take_sample, trial);
    double too_coarse = COARSEST_STEP;
    *step = FINEST_STEP;
    for (int32_t search = 0; search < SEARCHES; search++) {
        trial->step = sqrt(*step * too_coarse);
        *(beats_jpeg(trial, threads) ? step : &too_coarse) = trial->step;
    }
    bool ok = true;
    for (Sample *sample = trial->samples; sample < trial->samples + SAMPLES; sample++) {
        if (ok && !(ok = sample->error.status == STATUS_DONE))
            *error = sample->error;
        free(sample->rgb);
    }
    free(trial);
    return ok;
}
