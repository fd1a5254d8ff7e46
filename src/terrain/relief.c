#include "terrain/relief.h"

#include "base/plane.h"
#include "pack/region.h"

Relief *relief_create(const Recipe *recipe, Leaf leaf)
{
    const int32_t size = node_span(leaf.area.level - leaf.level);
    Relief *relief = NEW(Relief, 1);
    *relief = (Relief){.leaf = leaf,
                       .samples = {leaf.area.x * size, leaf.area.y * size, size + 1, size + 1},
                       .users = 1};
    LayerStitcher heights;
    layer_stitcher_init(&heights, recipe, TREE_GROUND, LAYER_HEIGHT);
    relief->hash =
        stitch_hash(&heights.stitcher, leaf.level, relief->samples,
                    hash_add(stitching_hash(&recipe->sight.look.stitching), (uint64_t)leaf.level));
    return relief;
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

static float cell_error_m(const Columns *columns, int32_t left, int32_t size)
{
    float errors[2];
    for (int32_t diagonal = 0; diagonal < 2; diagonal++) {
        float squares = 0, peak = 0;
        for (int32_t x = left; x < left + size; x++) {
            squares += columns->squares[diagonal][x];
            peak = max_f32(peak, columns->peaks[diagonal][x]);
        }
        errors[diagonal] = max_f32(squares / (float)(size * size), PEAK_SHARE * PEAK_SHARE * peak);
    }
    return errors[1] < errors[0] ? -sqrtf(errors[1]) : sqrtf(errors[0]);
}

static float *measure_cells(const Relief *relief, int32_t depth)
{
    const int32_t stride = relief->samples.width, width = stride - 1, size = 1 << depth,
                  cells = width >> depth;
    float *errors_m = NEW(float, cells *cells), corners[4][BLOCK_SIZE], across[BLOCK_SIZE];
    for (int32_t x = 0; x < width; x++)
        across[x] = (float)(x & (size - 1)) / (float)size;
    for (int32_t row = 0; row < cells; row++) {
        const float *top = relief->heights_m + at(0, row * size, stride);
        for (int32_t corner = 0; corner < 4; corner++)
            for (int32_t x = 0; x < width; x++)
                corners[corner][x] =
                    top[at((x & -size) + (corner & 1) * size, (corner >> 1) * size, stride)];
        Columns columns = {0};
        for (int32_t y = 0; y < size; y++)
            measure_row(top + at(0, y, stride), width, corners, across, (float)y / (float)size,
                        &columns);
        for (int32_t column = 0; column < cells; column++)
            errors_m[at(column, row, cells)] = cell_error_m(&columns, column * size, size);
    }
    return errors_m;
}

// A cell that is partly void is as wrong as it is wide, so the mesh closes in on the void's edge.
// One that is wholly void has no error.
static void account_for_voids(Relief *relief, double sample_m)
{
    const int32_t stride = relief->samples.width, width = stride - 1;
    enum { HAS_GROUND = 1, HAS_VOID = 2 };
    uint8_t *kinds = NEW_ZEROED(uint8_t, width * width);
    for (int32_t i = 0; i < width * width; i++)
        for (int32_t corner = 0; corner < 4; corner++)
            kinds[i] |=
                relief->solid[at(i % width + (corner & 1), i / width + (corner >> 1), stride)] >= 0
                    ? HAS_GROUND
                    : HAS_VOID;
    for (int32_t depth = 1; width >> depth; depth++) {
        const int32_t cells = width >> depth;
        for (int32_t i = 0; i < cells * cells; i++) {
            const uint8_t *finer = kinds + at(2 * (i % cells), 2 * (i / cells), 2 * cells),
                          *below = finer + at(0, 1, 2 * cells);
            kinds[i] = finer[0] | finer[1] | below[0] | below[1];
            float *error_m = &relief->errors_m[depth][i];
            if (kinds[i] & HAS_VOID)
                *error_m =
                    kinds[i] & HAS_GROUND ? fabsf(*error_m) + (float)ldexp(sample_m, depth - 2) : 0;
        }
    }
    free(kinds);
}

void relief_make(Relief *relief, const Recipe *recipe)
{
    const Manifest *manifest = &recipe->pack->manifest;
    LayerStitcher layer;
    layer_stitcher_init(&layer, recipe, TREE_GROUND, LAYER_HEIGHT);
    relief->heights_m = stitch(&layer.stitcher, relief->leaf.level, relief->samples);
    heights_to_metres(manifest, relief->heights_m, rect_area(relief->samples));
    for (int32_t depth = 1; 1 << depth < relief->samples.width; depth++)
        relief->errors_m[depth] = measure_cells(relief, depth);
    if (!manifest->layers[LAYER_HEIGHT_MASK].present)
        return;
    layer_stitcher_init(&layer, recipe, TREE_GROUND, LAYER_HEIGHT_MASK);
    relief->solid = stitch(&layer.stitcher, relief->leaf.level, relief->samples);
    Vec3 across, down;
    grid_steps(&manifest->grid, grid_centre(&manifest->grid), &across, &down);
    account_for_voids(relief, ldexp(vec3_length(across), relief->leaf.level));
}

void relief_destroy(Relief *relief)
{
    for (int32_t depth = 1; depth <= RELIEF_DEPTH; depth++)
        free(relief->errors_m[depth]);
    free(relief->heights_m);
    free(relief->solid);
    free(relief);
}

size_t relief_bytes(const Relief *relief)
{
    return rect_area(relief->samples) * sizeof(float) * 4 / 3;
}

static float sample(const Relief *relief, const float *plane, double x, double y)
{
    const double scale = 1.0 / (1 << relief->leaf.level);
    return plane_sample(plane, relief->samples, x * scale, y * scale);
}

float relief_height_m(const Relief *relief, double x, double y)
{
    return sample(relief, relief->heights_m, x, y);
}

bool relief_is_solid(const Relief *relief, double x, double y)
{
    return !relief->solid || sample(relief, relief->solid, x, y) >= 0;
}

float relief_error_m(const Relief *relief, int32_t cell_level, int32_t x, int32_t y)
{
    const Rect r = relief->samples;
    const int32_t depth = cell_level - relief->leaf.level, left = (x >> relief->leaf.level) - r.x,
                  top = (y >> relief->leaf.level) - r.y;
    if (depth > 0)
        return relief->errors_m[depth][at(left >> depth, top >> depth, (r.width - 1) >> depth)];
    // With nothing between its corners to go by, a cell folds along its more level diagonal.
    const float *upper = relief->heights_m + at(left, top, r.width), *lower = upper + r.width;
    return fabsf(upper[1] - lower[0]) < fabsf(upper[0] - lower[1]) ? -0.0f : 0.0f;
}
