#include "scene/height_patch.h"

#include "base/plane.h"
#include "scene/wavelet_criterion.h"

HeightPatch *height_patch_create(const SceneInputs *inputs, Leaf leaf)
{
    const int32_t size = node_span(leaf.area.level - leaf.level);
    HeightPatch *heights = NEW(HeightPatch, 1);
    *heights =
        (HeightPatch){.leaf = leaf,
                      .samples = {leaf.area.x * size, leaf.area.y * size, size + 1, size + 1},
                      .users = 1};
    LayerStitcher layer;
    layer_stitcher_init(&layer, inputs, TREE_HEIGHT, LAYER_HEIGHT);
    heights->hash = stitch_hash(
        &layer.stitcher, leaf.level, heights->samples,
        hash_add_bytes((uint64_t)leaf.level, &inputs->view.settings.stitching, sizeof(Stitching)));
    if (inputs->view.settings.wavelet_criterion)
        heights->hash = hash_add_bytes(heights->hash, &inputs->view.settings.focus, sizeof(Focus));
    return heights;
}

// Per column of samples, summed down one row of cells, for each diagonal.
typedef struct {
    float squares[2][BLOCK_SIZE], peaks[2][BLOCK_SIZE];
} Columns;

// `corners` holds, for each column, its cell's four corner heights in row order.
static void measure_row(const float *row, int32_t width, float corners[4][BLOCK_SIZE],
                        const float *across, float down, Columns *columns)
{
    for (int32_t x = 0; x < width; x++) {
        const float u = across[x], a = corners[0][x], b = corners[1][x], c = corners[2][x],
                    d = corners[3][x];
        const float twist = a - b - c + d, miss = row[x] - (a + u * (b - a) + down * (c - a));
        const float falling = miss - twist * min_f32(u, down),
                    rising = miss - twist * max_f32(u + down - 1, 0);
        columns->squares[0][x] += falling * falling;
        columns->squares[1][x] += rising * rising;
        columns->peaks[0][x] = max_f32(columns->peaks[0][x], falling * falling);
        columns->peaks[1][x] = max_f32(columns->peaks[1][x], rising * rising);
    }
}

// The squared errors of a row of cells, for one diagonal.
static inline void sum_cells(const float *squares, const float *peaks, int32_t cells, int32_t size,
                             float *errors)
{
    for (int32_t cell = 0; cell < cells; cell++) {
        float sum = 0, peak = 0;
        for (int32_t x = 0; x < size; x++) {
            sum += squares[at(x, cell, size)];
            peak = max_f32(peak, peaks[at(x, cell, size)]);
        }
        errors[cell] = max_f32(sum / (float)(size * size), PEAK_SHARE * PEAK_SHARE * peak);
    }
}

// Gives each column the height at its cell's left, and at its right.
static inline void spread_corners(const float *row, int32_t cells, int32_t size,
                                  float *restrict left, float *restrict right)
{
    for (int32_t cell = 0; cell < cells; cell++) {
        const float a = row[at(0, cell, size)], b = row[at(0, cell + 1, size)];
        for (int32_t x = 0; x < size; x++) {
            left[at(x, cell, size)] = a;
            right[at(x, cell, size)] = b;
        }
    }
}

static inline __attribute__((always_inline)) void measure_cells(HeightPatch *heights, int32_t depth)
{
    const int32_t stride = heights->samples.width, width = stride - 1, size = 1 << depth,
                  cells = width >> depth;
    float *errors_m = heights->errors_m[depth] = NEW(float, at(0, cells, cells));
    uint8_t *folds = heights->folds[depth] = NEW(uint8_t, at(0, cells, cells));
    float corners[4][BLOCK_SIZE] = {{0}}, across[BLOCK_SIZE], errors[2][BLOCK_SIZE / 2];
    for (int32_t x = 0; x < width; x++)
        across[x] = (float)(x & (size - 1)) / (float)size;
    for (int32_t row = 0; row < cells; row++, errors_m += cells, folds += cells) {
        const float *top = heights->heights_m + at(0, row * size, stride);
        spread_corners(top, cells, size, corners[0], corners[1]);
        spread_corners(top + at(0, size, stride), cells, size, corners[2], corners[3]);
        Columns columns = {0};
        for (int32_t y = 0; y < size; y++)
            measure_row(top + at(0, y, stride), width, corners, across, (float)y / (float)size,
                        &columns);
        for (int32_t i = 0; i < 2; i++)
            sum_cells(columns.squares[i], columns.peaks[i], cells, size, errors[i]);
        for (int32_t cell = 0; cell < cells; cell++) {
            errors_m[cell] = sqrtf(min_f32(errors[1][cell], errors[0][cell]));
            folds[cell] = errors[1][cell] < errors[0][cell] ? FOLD_RISING : FOLD_FALLING;
        }
    }
}

// Small cells are vectorised only if the compiler knows their size.
static void measure_all_cells(HeightPatch *heights)
{
    for (int32_t depth = 1; 1 << depth < heights->samples.width; depth++) {
        if (depth == 1)
            measure_cells(heights, 1);
        else if (depth == 2)
            measure_cells(heights, 2);
        else
            measure_cells(heights, depth);
    }
}

// A cell that is partly void is as wrong as it is wide, so the mesh closes in on the void's edge.
// One that is wholly void has no error.
static void account_for_voids(HeightPatch *heights, double sample_m)
{
    const int32_t stride = heights->samples.width, width = stride - 1;
    enum { HAS_GROUND = 1, HAS_VOID = 2 };
    uint8_t *kinds = NEW_ZEROED(uint8_t, width * width);
    for (int32_t i = 0; i < width * width; i++)
        for (int32_t corner = 0; corner < 4; corner++)
            kinds[i] |=
                heights->solid[at(i % width + (corner & 1), i / width + (corner >> 1), stride)] >= 0
                    ? HAS_GROUND
                    : HAS_VOID;
    heights->holed[0] = NEW(bool, width *width);
    for (int32_t i = 0; i < width * width; i++)
        heights->holed[0][i] = kinds[i] & HAS_VOID;
    for (int32_t depth = 1; width >> depth; depth++) {
        const int32_t cells = width >> depth;
        heights->holed[depth] = NEW(bool, cells *cells);
        for (int32_t i = 0; i < cells * cells; i++) {
            const uint8_t *finer = kinds + at(2 * (i % cells), 2 * (i / cells), 2 * cells),
                          *below = finer + at(0, 1, 2 * cells);
            kinds[i] = finer[0] | finer[1] | below[0] | below[1];
            float *error_m = &heights->errors_m[depth][i];
            heights->holed[depth][i] = kinds[i] & HAS_VOID;
            if (kinds[i] & HAS_VOID) {
                *error_m = kinds[i] & HAS_GROUND ? *error_m + (float)ldexp(sample_m, depth - 2) : 0;
                heights->folds[depth][i] = FOLD_FALLING;
            }
        }
    }
    free(kinds);
}

void height_patch_make(HeightPatch *heights, const SceneInputs *inputs)
{
    const TerrainInfo *info = inputs->source->info;
    LayerStitcher layer;
    layer_stitcher_init(&layer, inputs, TREE_HEIGHT, LAYER_HEIGHT);
    heights->heights_m = stitch(&layer.stitcher, heights->leaf.level, heights->samples);
    heights_to_metres(info, heights->heights_m, rect_area(heights->samples));
    measure_all_cells(heights);
    if (inputs->view.settings.wavelet_criterion)
        wavelet_criterion_measure(heights->heights_m, heights->samples, heights->leaf.level,
                                  &inputs->view.settings.focus, heights->errors_m);
    if (!info->layers[LAYER_HEIGHT_MASK].present)
        return;
    layer_stitcher_init(&layer, inputs, TREE_HEIGHT, LAYER_HEIGHT_MASK);
    heights->solid = stitch(&layer.stitcher, heights->leaf.level, heights->samples);
    int32_t voids = 0;
    for (size_t i = 0; i < rect_area(heights->samples); i++)
        voids |= heights->solid[i] < 0;
    if (!voids) {
        free(heights->solid);
        heights->solid = NULL;
        return;
    }
    const Rect own = node_samples(info, heights->leaf.area);
    Vec3 across, down;
    grid_steps(&info->grid, (GridPoint){own.x + own.width / 2.0, own.y + own.height / 2.0}, &across,
               &down);
    account_for_voids(heights, ldexp(vec3_length(across), heights->leaf.level));
}

void height_patch_destroy(HeightPatch *heights)
{
    for (int32_t depth = 0; depth <= HEIGHT_PATCH_DEPTH; depth++) {
        free(heights->holed[depth]);
        free(heights->errors_m[depth]);
        free(heights->folds[depth]);
    }
    free(heights->heights_m);
    free(heights->solid);
    free(heights);
}

size_t height_patch_bytes(const HeightPatch *heights)
{
    return rect_area(heights->samples) * sizeof(float) * 4 / 3;
}

static float sample(const HeightPatch *heights, const float *plane, double x, double y)
{
    const double scale = 1.0 / (1 << heights->leaf.level);
    return plane_sample(plane, heights->samples, x * scale, y * scale);
}

float height_patch_height_m(const HeightPatch *heights, double x, double y)
{
    return sample(heights, heights->heights_m, x, y);
}

float height_patch_point_m(const HeightPatch *heights, int32_t x, int32_t y)
{
    const Rect r = heights->samples;
    const int32_t level = heights->leaf.level, column = (x >> level) - r.x,
                  row = (y >> level) - r.y;
    return ((x | y) & ((1 << level) - 1)) || (uint32_t)column >= (uint32_t)r.width ||
                   (uint32_t)row >= (uint32_t)r.height
               ? height_patch_height_m(heights, x, y)
               : heights->heights_m[at(column, row, r.width)];
}

void height_patch_prefetch(const HeightPatch *heights, int32_t cell_level, int32_t x, int32_t y)
{
    const Rect r = heights->samples;
    const int32_t depth = cell_level - heights->leaf.level - 2,
                  left = (x >> heights->leaf.level) - r.x, top = (y >> heights->leaf.level) - r.y,
                  cells = depth > 0 ? (r.width - 1) >> depth : 0;
    for (int32_t row = 0; depth >= 0 && row <= 4; row++) {
        const float *first = heights->heights_m + at(left, top + (row << depth), r.width);
        __builtin_prefetch(first);
        __builtin_prefetch(first + (4 << depth));
        if (cells && row < 4) {
            const ptrdiff_t cell = at(left >> depth, (top >> depth) + row, cells);
            __builtin_prefetch(heights->errors_m[depth] + cell);
            __builtin_prefetch(heights->folds[depth] + cell);
        }
    }
}

bool height_patch_is_solid(const HeightPatch *heights, double x, double y)
{
    return !heights->solid || sample(heights, heights->solid, x, y) >= 0;
}

CellError height_patch_error(const HeightPatch *heights, int32_t cell_level, int32_t x, int32_t y)
{
    const Rect r = heights->samples;
    const int32_t depth = cell_level - heights->leaf.level, left = (x >> heights->leaf.level) - r.x,
                  top = (y >> heights->leaf.level) - r.y;
    if (depth > 0) {
        const ptrdiff_t cell = at(left >> depth, top >> depth, (r.width - 1) >> depth);
        return (CellError){(Fold)heights->folds[depth][cell],
                           heights->solid && heights->holed[depth][cell],
                           heights->errors_m[depth][cell]};
    }
    // With nothing between its corners to go by, a cell folds along its more level diagonal.
    const float *upper = heights->heights_m + at(left, top, r.width), *lower = upper + r.width;
    return (CellError){fabsf(upper[1] - lower[0]) < fabsf(upper[0] - lower[1]) ? FOLD_RISING
                                                                               : FOLD_FALLING,
                       heights->solid && heights->holed[0][at(left, top, r.width - 1)], 0};
}
