#include "mesh/split_exact.h"

#include "mesh/measure.h"
#include "mesh/overlap.h"

// Most cells are small, and for those the interpolation of each inner sample is looked up too.
enum { STENCIL_LEVELS = 3 };

// A split is worth its vertices, and those that follow it, above this many prices of error.
#define SPLIT_PRICES 4.0f
#define HOPELESS_PRICES 40.0f
// A vertex on an edge helps the neighbour too, so its gain inside this cell counts for more.
#define NEIGHBOUR 1.5f

#define NEAR_MISS 1.6f // in squared bounds
#define INLINED static inline __attribute__((always_inline))

// Offsets from the cell's first sample.
typedef struct {
    int32_t sample, corners[3];
    float shares[2]; // of the second and third corners
} Tap;

struct ExactSplit {
    const Heights *heights;
    Tap *stencils[STENCIL_LEVELS][TABLE_CASES]; // each for every fold; made when first needed
};

typedef struct {
    float squares, peak; // both in square metres
} Score;

ExactSplit *exact_split_create(const Heights *heights)
{
    ExactSplit *fit = NEW_ZEROED(ExactSplit, 1);
    fit->heights = heights;
    return fit;
}

void exact_split_destroy(ExactSplit *fit)
{
    for (int32_t i = 0; i < STENCIL_LEVELS * TABLE_CASES; i++)
        free(fit->stencils[i / TABLE_CASES][i % TABLE_CASES]);
    free(fit);
}

static Tap find_tap(MeshPoint triangles[][3], MeshPoint point, int32_t stride)
{
    while (mesh_double_area((*triangles)[0], (*triangles)[1], point) < 0 ||
           mesh_double_area((*triangles)[1], (*triangles)[2], point) < 0 ||
           mesh_double_area((*triangles)[2], (*triangles)[0], point) < 0)
        triangles++;
    double shares[3];
    triangle_shares(*triangles, (Corner){point.x, point.y}, shares);
    Tap tap = {.sample = point.y * stride + point.x,
               .shares = {(float)shares[1], (float)shares[2]}};
    for (int32_t i = 0; i < 3; i++)
        tap.corners[i] = (*triangles)[i].y * stride + (*triangles)[i].x;
    return tap;
}

static Tap *make_stencil(const ExactSplit *fit, Cell cell)
{
    const int32_t inner = (1 << cell.level) - 1;
    Tap *taps = NEW(Tap, at(0, FOLD_COUNT * inner, inner)), *tap = taps;
    cell.x = cell.y = 0;
    for (int32_t fold = 0; fold < FOLD_COUNT; fold++) {
        MeshPoint triangles[MOST_CELL_TRIANGLES][3];
        cell_triangles(&cell, (Fold)fold, (MeshPoint){inner + 1, inner + 1}, triangles);
        for (int32_t i = 0; i < inner * inner; i++)
            *tap++ =
                find_tap(triangles, (MeshPoint){1 + i % inner, 1 + i / inner}, fit->heights->width);
    }
    return taps;
}

// Its edges are included.
static Score score_triangles(const ExactSplit *fit, const Cell *cell, Fold fold)
{
    MeshPoint triangles[MOST_CELL_TRIANGLES][3];
    Miss miss = {0};
    for (int32_t t = cell_triangles(cell, fold, heights_last(fit->heights), triangles); t-- > 0;)
        measure_triangle(fit->heights, triangles[t], true, &miss);
    return (Score){(float)miss.squares, (float)miss.peak_squared};
}

// `level` is the cell's. It is passed apart so that callers can make it a constant.
INLINED Score score_inside(ExactSplit *fit, const Cell *cell, int32_t level, Fold fold)
{
    if (level > STENCIL_LEVELS)
        return score_triangles(fit, cell, fold);
    Tap **stencil = &fit->stencils[level - 1][lookup_table_case(cell->edges)];
    if (!*stencil)
        *stencil = make_stencil(fit, *cell);
    const ptrdiff_t inner = (1 << level) - 1, count = inner * inner;
    const float *z = fit->heights->metres + at(cell->x, cell->y, fit->heights->width);
    Score score = {0, 0};
    for (const Tap *tap = *stencil + fold * count, *end = tap + count; tap < end; tap++) {
        const float base_m = z[tap->corners[0]];
        const float error_m = (z[tap->corners[1]] - base_m) * tap->shares[0] +
                              (z[tap->corners[2]] - base_m) * tap->shares[1] -
                              (z[tap->sample] - base_m);
        score = (Score){score.squares + error_m * error_m, max_f32(score.peak, error_m * error_m)};
    }
    return score;
}

INLINED Score score_run(const float *z, ptrdiff_t stride, int32_t level, Score score)
{
    const float slope = (z[stride << level] - z[0]) / (float)(1 << level);
    for (int32_t i = 1; i < 1 << level; i++) {
        const float error_m = slope * (float)i - (z[i * stride] - z[0]);
        score = (Score){score.squares + error_m * error_m, max_f32(score.peak, error_m * error_m)};
    }
    return score;
}

INLINED Score score_edge(const ExactSplit *fit, const Cell *cell, int32_t level, int32_t side)
{
    const int32_t state = cell->edges[side], width = fit->heights->width;
    const float *z = fit->heights->metres + at(cell->x + ((side == SIDE_RIGHT) << level),
                                               cell->y + ((side == SIDE_BOTTOM) << level), width);
    const ptrdiff_t stride = side & 1 ? width : 1;
    if (!state)
        return score_run(z, stride, level, (Score){0, 0});
    Score score = {0, 0};
    for (int32_t half = 0; half < 2 && level > 1; half++, z += stride << (level - 1)) {
        if (edge_has_quarter(state, half))
            score = score_run(z + (stride << (level - 2)), stride, level - 2,
                              score_run(z, stride, level - 2, score));
        else
            score = score_run(z, stride, level - 1, score);
    }
    return score;
}

// With nothing between its corners to go by, a cell folds along its more level diagonal.
static Verdict fold_smallest(const ExactSplit *fit, const Cell *cell)
{
    const float *upper = fit->heights->metres + at(cell->x, cell->y, fit->heights->width),
                *lower = upper + fit->heights->width;
    return (Verdict){.fold = fabsf(upper[1] - lower[0]) < fabsf(upper[0] - lower[1])
                                 ? FOLD_RISING
                                 : FOLD_FALLING};
}

// The better diagonal if it is within the limit, else a star if that is, else FOLD_COUNT.
// Sets the least peak that it found.
INLINED Fold fold_within(ExactSplit *fit, const Cell *cell, int32_t level, float limit, float *peak)
{
    const float falling = score_inside(fit, cell, level, FOLD_FALLING).peak,
                rising = score_inside(fit, cell, level, FOLD_RISING).peak;
    if ((*peak = min_f32(falling, rising)) <= limit)
        return rising < falling ? FOLD_RISING : FOLD_FALLING;
    *peak = level == 1 ? 0 : min_f32(*peak, score_inside(fit, cell, level, FOLD_STAR).peak);
    return *peak <= limit ? FOLD_STAR : FOLD_COUNT;
}

static Verdict exact_split_overhang(const ExactSplit *fit, const Cell *cell, Score limits)
{
    // Samples on an edge that counts for the neighbour are within the neighbour's bound.
    const Score falling = score_triangles(fit, cell, FOLD_FALLING),
                rising = score_triangles(fit, cell, FOLD_RISING);
    const bool fits[2] = {falling.peak <= limits.peak && falling.squares <= limits.squares,
                          rising.peak <= limits.peak && rising.squares <= limits.squares};
    return (Verdict){.split = !fits[0] && !fits[1],
                     .fold = !fits[0] || (fits[1] && rising.squares < falling.squares)
                                 ? FOLD_RISING
                                 : FOLD_FALLING};
}

INLINED Verdict exact_split_level_within(ExactSplit *fit, const Cell *cell, int32_t level,
                                         float limit)
{
    Cell trial = *cell;
    int32_t middles = 0;
    for (int32_t side = 0; side < 4; side++) {
        if (score_edge(fit, &trial, level, side).peak <= limit)
            continue;
        if (trial.edges[side])
            return SPLIT;
        trial.edges[side] = EDGE_MIDDLE;
        middles |= 1 << side;
        if (score_edge(fit, &trial, level, side).peak > limit)
            return SPLIT;
    }
    float peak;
    Fold fold = fold_within(fit, &trial, level, limit, &peak);
    // One more vertex on an edge seldom mends more than a near miss.
    const bool near = peak < NEAR_MISS * limit && level <= STENCIL_LEVELS;
    for (int32_t side = 0; side < 4 && fold == FOLD_COUNT && near; side++) {
        if (trial.edges[side])
            continue;
        trial.edges[side] = EDGE_MIDDLE;
        if (score_edge(fit, &trial, level, side).peak <= limit &&
            (fold = fold_within(fit, &trial, level, limit, &peak)) != FOLD_COUNT)
            middles |= 1 << side;
        trial.edges[side] = 0;
    }
    return fold == FOLD_COUNT ? SPLIT
                              : (Verdict){.fold = (uint8_t)fold, .middles = (uint8_t)middles};
}

// A cell with one sample in the middle of each edge and one in its centre takes those that it
// needs.
static Verdict exact_split_nine_within(ExactSplit *fit, const Cell *cell, float limit)
{
    Cell trial = *cell;
    int32_t middles = 0;
    for (int32_t side = 0; side < 4; side++) {
        trial.edges[side] = 0;
        const bool needed = score_edge(fit, &trial, 1, side).peak > limit;
        trial.edges[side] = cell->edges[side] | needed;
        middles |= (trial.edges[side] ^ cell->edges[side]) << side;
    }
    float peak;
    return (Verdict){.fold = (uint8_t)fold_within(fit, &trial, 1, limit, &peak),
                     .middles = (uint8_t)middles};
}

Verdict exact_split_within(ExactSplit *fit, const Cell *cell, double bound_m)
{
    const float limit = (float)(bound_m * bound_m);
    if (cell->level == 0)
        return fold_smallest(fit, cell);
    if (quadtree_overhangs(heights_last(fit->heights), cell))
        return exact_split_overhang(fit, cell, (Score){INFINITY, limit});
    if (cell->level == 1)
        return exact_split_nine_within(fit, cell, limit);
    return cell->level == 2 ? exact_split_level_within(fit, cell, 2, limit)
                            : exact_split_level_within(fit, cell, cell->level, limit);
}

// Sets the cell's best fold, and returns its error plus the price of a star's vertex.
static float fold_at_price(ExactSplit *fit, Cell *cell, float price)
{
    float best = INFINITY;
    for (int32_t fold = 0; fold < FOLD_COUNT && (fold != FOLD_STAR || best > price); fold++) {
        const float cost = score_inside(fit, cell, cell->level, (Fold)fold).squares +
                           (fold == FOLD_STAR ? price : 0);
        cell->fold = cost < best ? (uint8_t)fold : cell->fold;
        best = min_f32(best, cost);
    }
    return best;
}

Verdict exact_split_at_price(ExactSplit *fit, const Cell *cell, double price_m2)
{
    const float price = (float)price_m2;
    if (cell->level == 0)
        return fold_smallest(fit, cell);
    if (quadtree_overhangs(heights_last(fit->heights), cell))
        return exact_split_overhang(fit, cell, (Score){SPLIT_PRICES * price, INFINITY});
    float edges[4], on_edges = 0;
    for (int32_t side = 0; side < 4; side++)
        on_edges += (edges[side] = score_edge(fit, cell, cell->level, side).squares) / 2;
    if (cell->level > 1 && on_edges > HOPELESS_PRICES * price)
        return SPLIT;
    Cell best = *cell;
    float inside = fold_at_price(fit, &best, price);
    int32_t middles = 0;
    for (int32_t side = 0; side < 4; side++) {

        if (best.edges[side] || edges[side] + NEIGHBOUR * inside <= price)
            continue;
        Cell trial = best;
        trial.edges[side] = EDGE_MIDDLE;
        const float edge = score_edge(fit, &trial, cell->level, side).squares,
                    tried = fold_at_price(fit, &trial, price);
        if (edges[side] - edge + NEIGHBOUR * (inside - tried) > price) {
            best = trial;
            inside = tried;
            on_edges -= (edges[side] - edge) / 2;
            middles |= 1 << side;
        }
    }
    if (cell->level > 1 &&
        inside + on_edges - (best.fold == FOLD_STAR ? price : 0) > SPLIT_PRICES * price)
        return SPLIT;
    return (Verdict){.fold = best.fold, .middles = (uint8_t)middles};
}

double exact_split_squares(ExactSplit *fit, const Cell *cell, Fold fold)
{
    return score_inside(fit, cell, cell->level, fold).squares;
}
