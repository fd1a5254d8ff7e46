#include "pack_writer/survey.h"

#include "base/memory.h"
#include "base/plane.h"
#include "pack_writer/fill.h"
#include "wavelet/pyramid.h"

enum { FINEST_CELL = 4, OVERVIEW_SIDE = 1024 };

typedef struct {
    float low, high;
    bool fractions;
    uint64_t voids;
} Tally;

// Each column of tiles has its own tally and its own overview cells, so workers share nothing.
typedef struct {
    Survey *survey;
    Tally *columns;
} Work;

static float survey_cell(const float *plane, Rect tile, Rect cell, Tally *tally)
{
    double sum = 0;
    size_t known = 0;
    for (int32_t y = cell.y; y <= rect_last_y(cell); y++) {
        for (int32_t x = cell.x; x <= rect_last_x(cell); x++) {
            const float value = plane[rect_index(tile, x, y)];
            if (isnan(value))
                continue;
            sum += (double)value;
            known++;
            tally->low = min_f32(tally->low, value);
            tally->high = max_f32(tally->high, value);
            tally->fractions = tally->fractions || value != floorf(value);
        }
    }
    tally->voids += rect_area(cell) - known;
    return known ? (float)(sum / (double)known) : NAN;
}

static void survey_tile(void *context, Rect tile, float *plane)
{
    const Work *work = context;
    const Survey *survey = work->survey;
    const int32_t size = survey->cell;
    Tally tally = work->columns[tile.x / BLOCK_SIZE];
    for (int32_t y = tile.y; y <= rect_last_y(tile); y += size)
        for (int32_t x = tile.x; x <= rect_last_x(tile); x += size)
            survey->overview[rect_index(survey->cells, x / size, y / size)] =
                survey_cell(plane, tile, rect_overlap(tile, (Rect){x, y, size, size}), &tally);
    work->columns[tile.x / BLOCK_SIZE] = tally;
}

bool survey_heights(const Raster *heights, int32_t threads, Progress *progress, Survey *survey,
                    Error *error)
{
    *survey =
        (Survey){.low = INFINITY, .high = -INFINITY, .whole_numbers = true, .cell = FINEST_CELL};
    while (survey->cell < BLOCK_SIZE &&
           max_i32(heights->width, heights->height) > OVERVIEW_SIDE * survey->cell)
        survey->cell *= 2;
    survey->cells = (Rect){0, 0, divide_up(heights->width, survey->cell),
                           divide_up(heights->height, survey->cell)};
    survey->overview = NEW(float, rect_area(survey->cells));
    const int32_t columns = divide_up(heights->width, BLOCK_SIZE);
    Work work = {survey, NEW(Tally, columns)};
    for (int32_t i = 0; i < columns; i++)
        work.columns[i] = (Tally){.low = INFINITY, .high = -INFINITY};
    bool ok = true;
    for (int32_t strip = 0; ok && strip < divide_up(heights->height, BLOCK_SIZE); strip++)
        ok = raster_read_strip(heights, strip, threads, survey_tile, &work, progress, error);
    for (const Tally *tally = work.columns; tally < work.columns + columns; tally++) {
        survey->low = min_f32(survey->low, tally->low);
        survey->high = max_f32(survey->high, tally->high);
        survey->whole_numbers = survey->whole_numbers && !tally->fractions;
        survey->voids += tally->voids;
    }
    free(work.columns);
    if (ok)
        fill_gaps(survey->overview, survey->cells.width, survey->cells.height, 0);
    return ok && (survey->low <= survey->high ||
                  FAIL(error, "the DEM has no heights: every sample is void; check --nodata"));
}

float survey_estimate(const Survey *survey, int32_t x, int32_t y)
{
    return plane_sample(survey->overview, survey->cells, (x + 0.5) / survey->cell - 0.5,
                        (y + 0.5) / survey->cell - 0.5);
}
