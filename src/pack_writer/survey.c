#include "pack_writer/survey.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include "base/files.h"
#include "base/fill.h"
#include "base/plane.h"
#include "source/pack/manifest.h"

enum { FINEST_CELL = 4, OVERVIEW_SIDE = 1024 };

#define EMPTY_TALLY ((Tally){.low = INFINITY, .high = -INFINITY})

// Of one unit, as its file has them: means of cells no larger than a tile.
typedef struct {
    Tally tally;
    float means[];
} Findings;

typedef LIST(float) Values;

Survey survey_create(const Workspace *workspace, const Raster *heights, const Layout *layout)
{
    Survey survey = {
        .workspace = workspace, .heights = heights, .layout = layout, .cell = FINEST_CELL};
    const int32_t side = max_i32(heights->width, heights->height),
                  coarsest = side > MOST_DENSE_SIDE ? CELL_SIZE : BLOCK_SIZE;
    while (survey.cell < coarsest && side > OVERVIEW_SIDE * survey.cell)
        survey.cell *= 2;
    survey.cells = (Rect){0, 0, divide_up(heights->width, survey.cell),
                          divide_up(heights->height, survey.cell)};
    return survey;
}

void survey_free(Survey *survey)
{
    free(survey->overview);
    survey->overview = NULL;
}

static void add_tally(Tally *sum, const Tally *part)
{
    sum->low = min_f32(sum->low, part->low);
    sum->high = max_f32(sum->high, part->high);
    sum->fractions |= part->fractions;
    sum->known += part->known;
}

static Rect cells_over(Rect samples, int32_t size)
{
    return rect_spanning(samples.x / size, samples.y / size, rect_last_x(samples) / size,
                         rect_last_y(samples) / size);
}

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
    tally->known += known;
    return known ? (float)(sum / (double)known) : NAN;
}

// Each worker has its own tally, and each tile its own cells.
typedef struct {
    const Raster *heights;
    int32_t size;
    Rect cells;
    float *means;
    Tally *tallies;
} Work;

static bool survey_tile(void *context, Rect tile, int32_t worker, Error *error)
{
    const Work *work = context;
    const int32_t size = work->size;
    float *plane = NEW(float, rect_area(tile));
    const bool ok = work->heights->read(work->heights->context, tile, worker, plane, error);
    Tally tally = EMPTY_TALLY;
    for (int32_t y = tile.y; ok && y <= rect_last_y(tile); y += size)
        for (int32_t x = tile.x; x <= rect_last_x(tile); x += size)
            work->means[rect_index(work->cells, x / size, y / size)] =
                survey_cell(plane, tile, rect_overlap(tile, (Rect){x, y, size, size}), &tally);
    add_tally(&work->tallies[worker], &tally);
    free(plane);
    return ok;
}

// `area` starts at a multiple of `size`. `worth` is the share of it that counts as progress.
static bool survey_area(const Survey *survey, Rect area, int32_t size, double worth,
                        Findings *findings, Error *error)
{
    const Workspace *workspace = survey->workspace;
    Work work = {survey->heights, size, cells_over(area, size), findings->means,
                 NEW(Tally, workspace->threads)};
    for (int32_t i = 0; i < workspace->threads; i++)
        work.tallies[i] = EMPTY_TALLY;
    bool ok = true;
    for (int32_t y = area.y; ok && y <= rect_last_y(area); y += BLOCK_SIZE) {
        const Rect strip = rect_overlap(area, (Rect){area.x, y, area.width, BLOCK_SIZE});
        ok = for_each_tile(strip, workspace->threads, survey_tile, &work, error) &&
             progress_add(workspace->progress, worth * (double)rect_area(strip), error);
    }
    findings->tally.low = INFINITY;
    findings->tally.high = -INFINITY;
    for (int32_t i = 0; i < workspace->threads; i++)
        add_tally(&findings->tally, &work.tallies[i]);
    free(work.tallies);
    return ok;
}

static int32_t fine_cell(const Survey *survey)
{
    return min_i32(survey->cell, BLOCK_SIZE);
}

// A process that finds another at work on the unit waits for it. Where the file system has no
// locks, both do the work. NULL on failure; the caller frees them.
static Findings *find(const Survey *survey, Rect unit, double worth, Error *error)
{
    const size_t size =
        sizeof(Findings) + rect_area(cells_over(unit, fine_cell(survey))) * sizeof(float);
    Findings *findings = memory_zeroed(1, size);
    char *path = text_format("%s/survey-%d-%d", survey->workspace->folder, unit.y / CELL_SIZE,
                             unit.x / CELL_SIZE),
         *lock_path = text_format("%s.lock", path);
    const int lock = file_exists(path) ? -1 : open(lock_path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (lock >= 0)
        flock(lock, LOCK_EX);
    const bool ok =
        file_exists(path)
            ? work_read_sealed(path, 0, findings, size, error) &&
                  progress_add(survey->workspace->progress, worth * (double)rect_area(unit), error)
            : survey_area(survey, unit, fine_cell(survey), worth, findings, error) &&
                  work_save(path, findings, size, error);
    if (lock >= 0) {
        unlink(lock_path);
        close(lock);
    }
    free(path);
    free(lock_path);
    if (!ok)
        free(findings);
    return ok ? findings : NULL;
}

bool survey_tally(const Survey *survey, Span span, Tally *tally, Error *error)
{
    *tally = EMPTY_TALLY;
    for (size_t u = span.first; u < span.end; u++) {
        Findings *findings = find(survey, survey->layout->units.items[u], SURVEY_WORTH, error);
        if (!findings)
            return false;
        add_tally(tally, &findings->tally);
        free(findings);
    }
    return true;
}

static void collect(const Findings *findings, size_t count, size_t step, Statistics *statistics,
                    Values *values)
{
    add_tally(&statistics->tally, &findings->tally);
    for (size_t i = 0; i < count; i += step)
        if (!isnan(findings->means[i]))
            LIST_PUSH(*values, findings->means[i]);
}

static int rising(const void *a, const void *b)
{
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

// Takes over the values.
static double middle_span(Values values)
{
    if (values.count == 0)
        return 0;
    qsort(values.items, values.count, sizeof(float), rising);
    const double span = (double)values.items[values.count - 1 - values.count / 10] -
                        (double)values.items[values.count / 10];
    free(values.items);
    return span;
}

bool survey_all(const Survey *survey, Statistics *statistics, Error *error)
{
    enum { ENOUGH_VALUES = 1 << 14 };
    const Rects *units = &survey->layout->units;
    const size_t step = (size_t)(layout_area(survey->layout, (Span){0, units->count}) /
                                 pow(fine_cell(survey), 2) / ENOUGH_VALUES) |
                        1;
    *statistics = (Statistics){.tally = EMPTY_TALLY};
    Values values = {0};
    bool ok = true;
    for (size_t u = 0; ok && u < units->count; u++) {
        Findings *findings = find(survey, units->items[u], 0, error);
        if ((ok = findings != NULL))
            collect(findings, rect_area(cells_over(units->items[u], fine_cell(survey))), step,
                    statistics, &values);
        free(findings);
    }
    statistics->middle_span = middle_span(values);
    return ok;
}

bool survey_sample(const Survey *survey, Statistics *statistics, Error *error)
{
    enum { PLACES = 64, SIDE = 64, MEAN_SIDE = 8, MEANS = SIDE / MEAN_SIDE * SIDE / MEAN_SIDE };
    const Rect all = {0, 0, survey->heights->width, survey->heights->height};
    Rect places[PLACES];
    raster_pick(survey->heights, SIDE, (int32_t[]){0, 0}, SIDE, PLACES, places);
    *statistics = (Statistics){.tally = EMPTY_TALLY};
    Values values = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < PLACES; i++) {
        const Rect area =
            rect_overlap((Rect){places[i].x & -SIDE, places[i].y & -SIDE, SIDE, SIDE}, all);
        Findings *findings = memory_zeroed(1, sizeof *findings + MEANS * sizeof(float));
        if ((ok = survey_area(survey, area, MEAN_SIDE, 0, findings, error)))
            collect(findings, rect_area(cells_over(area, MEAN_SIDE)), 1, statistics, &values);
        free(findings);
    }
    statistics->middle_span = middle_span(values);
    return ok;
}

// A cell of the overview that is larger than a tile has the mean of its tiles' means.
static void enter_unit(Survey *survey, Rect unit, const Findings *findings)
{
    const Rect fine = cells_over(unit, fine_cell(survey)), coarse = cells_over(unit, survey->cell);
    const int32_t ratio = survey->cell / fine_cell(survey);
    for (int32_t y = coarse.y; y <= rect_last_y(coarse); y++)
        for (int32_t x = coarse.x; x <= rect_last_x(coarse); x++)
            survey->overview[rect_index(survey->cells, x, y)] = survey_cell(
                findings->means, fine,
                rect_overlap(fine, (Rect){x * ratio, y * ratio, ratio, ratio}), &EMPTY_TALLY);
}

static bool enter_units_under(Survey *survey, Rect cells, bool *entered, Error *error)
{
    const Rects *units = &survey->layout->units;
    for (size_t u = 0; u < units->count; u++) {
        if (entered[u] ||
            rect_is_empty(rect_overlap(cells, cells_over(units->items[u], survey->cell))))
            continue;
        Findings *findings = find(survey, units->items[u], 0, error);
        if (!findings)
            return false;
        enter_unit(survey, units->items[u], findings);
        entered[u] = true;
        free(findings);
    }
    return true;
}

static bool has_height(const Survey *survey, Rect cells)
{
    for (int32_t y = cells.y; y <= rect_last_y(cells); y++)
        for (int32_t x = cells.x; x <= rect_last_x(cells); x++)
            if (!isnan(survey->overview[rect_index(survey->cells, x, y)]))
                return true;
    return false;
}

// Whether every square of `size` cells in a window has some height.
static bool has_no_gap(const Survey *survey, Rect window, int32_t size)
{
    for (int32_t y = window.y; y <= rect_last_y(window); y += size)
        for (int32_t x = window.x; x <= rect_last_x(window); x += size)
            if (!has_height(survey, rect_overlap(window, (Rect){x, y, size, size})))
                return false;
    return true;
}

// fill_gaps takes a void cell from the cells round it that are twice as large, and so on upwards.
// This follows it, until a window has no gap or holds everything.
static bool enter_surroundings(Survey *survey, Rect area, bool *entered, Error *error)
{
    const Rect samples = {0, 0, survey->heights->width, survey->heights->height};
    Rect window = cells_over(rect_overlap(rect_grown(area, BLOCK_SIZE), samples), survey->cell);
    for (int32_t size = 1;; size *= 2) {
        window = rect_overlap(rect_grown(rect_spanning(window.x & -size, window.y & -size,
                                                       rect_last_x(window) | (size - 1),
                                                       rect_last_y(window) | (size - 1)),
                                         size),
                              survey->cells);
        if (!enter_units_under(survey, window, entered, error))
            return false;
        if (rect_area(window) == rect_area(survey->cells) || has_no_gap(survey, window, size))
            return true;
    }
}

bool survey_prepare_estimates(Survey *survey, Span span, Error *error)
{
    survey_free(survey);
    survey->overview = NEW(float, rect_area(survey->cells));
    for (size_t i = 0; i < rect_area(survey->cells); i++)
        survey->overview[i] = NAN;
    const Rects *units = &survey->layout->units;
    bool *entered = NEW_ZEROED(bool, units->count), ok = true;
    for (size_t u = span.first; ok && u < span.end;) {
        Rect area = units->items[u++]; // and all below it in its column
        while (u < span.end && units->items[u].y >= area.y + area.height - CELL_SIZE)
            area = rect_around(area, units->items[u++]);
        ok = enter_surroundings(survey, area, entered, error);
    }
    free(entered);
    fill_gaps(survey->overview, survey->cells.width, survey->cells.height, 0);
    return ok;
}

float survey_estimate(const Survey *survey, double x, double y)
{
    return plane_sample(survey->overview, survey->cells, (x + 0.5) / survey->cell - 0.5,
                        (y + 0.5) / survey->cell - 0.5);
}
