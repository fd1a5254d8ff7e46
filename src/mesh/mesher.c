#include "mesh/mesher.h"

#include "mesh/measure.h"
#include "mesh/split_exact.h"

// In the middle of a focus, errors count this many times over.
#define FOCUS_GAIN 8.0
// A search aims this far under its figure, and stops once within twice that.
#define AIM_UNDER 0.005

enum { MOST_TRIES = 40 };

typedef struct {
    const Heights *heights;
    const MeshRequest *request;
    ExactSplit *fit;
    WaveletSplit *wavelet; // or NULL
    uint32_t
        *void_sums; // of the voids above and to the left of each corner between samples; or NULL
    double limit;   // the bound in metres, or else a price or threshold in square metres
} Mesher;

static uint32_t *sum_voids(const Heights *heights)
{
    const int32_t stride = heights->width + 1;
    uint32_t *sums = NEW_ZEROED(uint32_t, at(0, heights->height + 1, stride));
    for (int32_t y = 0; y < heights->height; y++) {
        uint32_t in_row = 0;
        for (int32_t x = 0; x < heights->width; x++) {
            in_row += heights_is_void(heights, (MeshPoint){x, y});
            sums[at(x + 1, y + 1, stride)] = sums[at(x + 1, y, stride)] + in_row;
        }
    }
    return sums;
}

// The mesh closes in on a void's edge, and a last cell keeps the triangle that avoids the void.
static bool judge_voids(const Mesher *mesher, const Cell *cell, Verdict *verdict)
{
    const Heights *heights = mesher->heights;
    const int32_t stride = heights->width + 1, x = cell->x, y = cell->y;
    const int32_t right = min_i32(x + (1 << cell->level) + 1, heights->width),
                  bottom = min_i32(y + (1 << cell->level) + 1, heights->height);
    const uint32_t *sums = mesher->void_sums;
    const uint32_t voids = sums[at(right, bottom, stride)] - sums[at(x, bottom, stride)] -
                           sums[at(right, y, stride)] + sums[at(x, y, stride)];
    const bool rising = cell->level == 0 && (heights_is_void(heights, (MeshPoint){x, y}) ||
                                             heights_is_void(heights, (MeshPoint){x + 1, y + 1}));
    *verdict = (Verdict){.split = voids < at(0, bottom - y, right - x),
                         .fold = rising ? FOLD_RISING : FOLD_FALLING};
    return voids > 0;
}

static Verdict judge_cell(void *context, const Cell *cell)
{
    const Mesher *mesher = context;
    const MeshRequest *request = mesher->request;
    Verdict verdict;
    if (mesher->void_sums && judge_voids(mesher, cell, &verdict))
        return verdict;
    if (mesher->wavelet && wavelet_split_splits(mesher->wavelet, cell))
        return SPLIT;
    if (mesher->wavelet && request->aim != AIM_MAX_ERROR)
        return exact_split_at_price(mesher->fit, cell, INFINITY); // which only chooses the diagonal
    double gain = 1;
    if (focus_is_set(&request->focus)) {
        const double half = ldexp(0.5, cell->level);
        gain =
            mix(1, FOCUS_GAIN, focus_weight(&request->focus, cell->x + half, cell->y + half, half));
    }
    if (request->aim == AIM_MAX_ERROR)
        return exact_split_within(mesher->fit, cell, mesher->limit / gain);
    // On regular shapes many cells tie. A little chance lets the count rise a few at a time.
    uint64_t seed = (uint64_t)cell->y << 32 | (uint64_t)cell->x << 8 | cell->level;
    return exact_split_at_price(mesher->fit, cell,
                                mesher->limit * (1 + 0.1 * random_next(&seed)) / (gain * gain));
}

static Quadtree grow(Mesher *mesher, double limit)
{
    const Heights *heights = mesher->heights;
    const bool bounded = mesher->request->aim == AIM_MAX_ERROR;
    mesher->limit = limit;
    if (mesher->wavelet) // under a bound, the wavelets that are kept are about as high as it
        wavelet_split_apply(mesher->wavelet, heights, bounded ? 4 * limit * limit : limit,
                            bounded ? 4 : 1, &mesher->request->focus);
    return quadtree_build(
        heights_last(heights),
        (Judge){.judge = judge_cell,
                .context = mesher,
                .heeds_edges = true,
                .expected_cells = (size_t)at(0, heights->height, heights->width) / 4});
}

// The tree's RMS error or its triangles, over the figure asked for.
static double share_of_figure(const Mesher *mesher, const Quadtree *tree)
{
    const MeshRequest *request = mesher->request;
    Mesh mesh = mesh_from_tree(tree, mesher->heights, request->threads);
    const double value = request->aim == AIM_RMS
                             ? measure_exactly(&mesh, mesher->heights, request->threads).rms_m
                             : (double)mesh_triangle_count(&mesh);
    mesh_free(&mesh);
    return value / request->figure;
}

// One side of what a search knows. Both measures are near enough powers of the limit.
typedef struct {
    double log_limit, log_share;
} Probe;

// The tree that comes closest from below, or failing that the closest from above.
static Quadtree search(Mesher *mesher, double *best_share)
{
    const double slope = mesher->request->aim == AIM_RMS ? 0.35 : -0.4, aim = log(1 - AIM_UNDER);
    Probe under = {NAN, NAN}, over = under;
    Quadtree best = {0};
    double log_limit = slope > 0 ? 2 * log(3 * mesher->request->figure) : 5, best_limit = 0;
    for (int32_t tries = 1; tries <= MOST_TRIES; tries++) {
        Quadtree tree = grow(mesher, exp(log_limit));
        const double share = share_of_figure(mesher, &tree);
        const bool better = tries == 1 || (*best_share > 1 ? share < *best_share
                                                           : share <= 1 && share > *best_share);
        free(better ? best.cells.items : tree.cells.items);
        if (better) {
            best = tree;
            *best_share = share;
            best_limit = exp(log_limit);
        }
        *(share <= 1 ? &under : &over) = (Probe){log_limit, log(fmax(share, 1e-3))};
        if ((share <= 1 && share >= 1 - 2 * AIM_UNDER) || fabs(log_limit) > 45 ||
            fabs(under.log_limit - over.log_limit) < 1e-4)
            break;
        if (isnan(under.log_limit + over.log_limit))
            log_limit += clamp((aim - log(fmax(share, 1e-3))) / slope * tries * tries, -12, 12);
        else
            log_limit =
                mix(under.log_limit, over.log_limit,
                    clamp((aim - under.log_share) / (over.log_share - under.log_share), 0.1, 0.9));
    }
    if (mesher->wavelet) // for its count of coefficients
        wavelet_split_apply(mesher->wavelet, mesher->heights, best_limit, 1,
                            &mesher->request->focus);
    return best;
}

typedef struct {
    Cell *cell;
    double gain_m2;
} Star;

static int most_gain_first(const void *left, const void *right)
{
    const Star *a = left, *b = right;
    return a->gain_m2 != b->gain_m2 ? (a->gain_m2 < b->gain_m2 ? 1 : -1)
                                    : (a->cell > b->cell) - (a->cell < b->cell);
}

// A split can force a run of others, so on a small mesh a search may end well short. Stars make up
// the rest, two triangles at a time.
static void add_stars(const Mesher *mesher, Quadtree *tree, double spare_triangles)
{
    LIST(Star) stars = {0};
    for (Cell *cell = tree->cells.items; cell < tree->cells.items + tree->cells.count; cell++) {
        Verdict verdict;
        if (cell->children || cell->level == 0 || cell->fold == FOLD_STAR ||
            quadtree_overhangs(tree->last, cell) ||
            (mesher->void_sums && judge_voids(mesher, cell, &verdict)))
            continue;
        LIST_PUSH(stars, (Star){cell, exact_split_squares(mesher->fit, cell, (Fold)cell->fold) -
                                          exact_split_squares(mesher->fit, cell, FOLD_STAR)});
    }
    if (stars.count)
        qsort(stars.items, stars.count, sizeof(Star), most_gain_first);
    for (size_t i = 0;
         i < stars.count && stars.items[i].gain_m2 > 0 && 2.0 * (double)(i + 1) <= spare_triangles;
         i++)
        stars.items[i].cell->fold = FOLD_STAR;
    free(stars.items);
}

static Quadtree meet_aim(Mesher *mesher)
{
    const MeshRequest *request = mesher->request;
    if (request->aim == AIM_MAX_ERROR || request->aim == AIM_THRESHOLD)
        return grow(mesher, request->figure);
    double share = 0;
    Quadtree tree = search(mesher, &share);
    if (request->aim == AIM_TRIANGLES && share < 1 - 2 * AIM_UNDER)
        add_stars(mesher, &tree, request->figure * (1 - share) + 1e-6);
    if (request->aim == AIM_RMS && share > 1 && mesher->wavelet) {
        // Smooth wavelets have no detail on a parabola, which flat triangles still miss.
        free(tree.cells.items);
        mesher->wavelet = NULL;
        return search(mesher, &share);
    }
    return tree;
}

MeshResult mesher_run(const Heights *heights, const MeshRequest *request)
{
    WaveletSplit wavelet = {0};
    Mesher mesher = {.heights = heights,
                     .request = request,
                     .fit = exact_split_create(heights),
                     .void_sums = heights->voids ? sum_voids(heights) : NULL};
    if (request->by_wavelet || request->aim == AIM_THRESHOLD) {
        wavelet = wavelet_split_create(heights, request->basis,
                                       request->depth ? request->depth : MOST_WAVELET_DEPTH);
        mesher.wavelet = &wavelet;
    }
    const Quadtree tree = meet_aim(&mesher);
    MeshResult result = {mesh_from_tree(&tree, heights, request->threads), mesher.wavelet != NULL,
                         wavelet.coefficients_kept, wavelet.coefficient_count};
    if (!mesher.wavelet) {
        result.coefficients = (double)result.mesh.points.count;
        result.coefficient_count = (double)heights->width * heights->height;
    }
    free(tree.cells.items);
    free(mesher.void_sums);
    exact_split_destroy(mesher.fit);
    wavelet_split_destroy(&wavelet);
    return result;
}
