#include "lod/centre_tile.h"

// A block of imagery is worth the pixels that it covers, counted as 1 where it is only just needed,
// less this for loading it. So a tile does not stretch over a plain for the sake of one far slope.
#define BLOCK_PRICE 1.0
// In flight, one that is already in the tile costs less. An edge so comes in later than it went
// out, and a camera that wavers does not repaint whole rows.
#define HELD_PRICE 0.5
// Out of view a needed block costs nothing, so it decides only between equals.
#define ALL_ROUND_WORTH 1e-3

// Low and high edges along each axis, in height samples.
typedef struct {
    double edges[2][2];
} Span;

typedef struct {
    Span span;
    double worth; // of each block of the tile's level in it
} Plot;

typedef struct {
    LIST(Plot) plots;
    Span eye; // its block
    double block;
} Fitting;

static Span span_of(const TerrainInfo *info, Node node, double near_x)
{
    const Area area = node_area(info, node, near_x);
    return (Span){{{area.left, area.right}, {area.top, area.bottom}}};
}

static double worth_of(const Fitting *fitting, const Span *span)
{
    double worth = 0;
    for (const Plot *plot = fitting->plots.items;
         plot < fitting->plots.items + fitting->plots.count; plot++) {
        double blocks = 1;
        for (int32_t axis = 0; axis < 2; axis++) {
            const double *a = span->edges[axis], *b = plot->span.edges[axis];
            blocks *= clamp(clamp(a[1], b[0], b[1]) - clamp(a[0], b[0], b[1]), 0, INFINITY) /
                      fitting->block;
        }
        worth += blocks * plot->worth;
    }
    return worth;
}

// Takes one edge in, block by block, to where the tile is worth most.
static void trim(const Fitting *fitting, Span *span, int32_t axis, int32_t end)
{
    const double step = end ? -fitting->block : fitting->block;
    const int32_t most = floor_i32((fitting->eye.edges[axis][end] - span->edges[axis][end]) / step);
    double best = worth_of(fitting, span);
    Span trial = *span;
    for (int32_t i = 0; i < most; i++) {
        trial.edges[axis][end] += step;
        const double worth = worth_of(fitting, &trial);
        if (worth > best + ALL_ROUND_WORTH / 2) {
            best = worth;
            *span = trial;
        }
    }
}

// Adds whole blocks, each at the end where it is worth more, or else at the end nearer the eye.
static void lengthen(const Fitting *fitting, Span *span, int32_t axis, double length)
{
    const double *own = span->edges[axis], *eye = fitting->eye.edges[axis];
    while (own[1] - own[0] < length - fitting->block / 2) {
        // A long way is gone in long steps.
        const double step =
            fitting->block * ceil((length - (own[1] - own[0])) / fitting->block / 8);
        Span low = *span, high = *span;
        low.edges[axis][0] -= step;
        high.edges[axis][1] += step;
        const double gain = worth_of(fitting, &high) - worth_of(fitting, &low);
        const bool upwards =
            fabs(gain) > ALL_ROUND_WORTH / 2 ? gain > 0 : own[1] - eye[1] < eye[0] - own[0];
        *span = upwards ? high : low;
    }
}

static double block_worth(const Demand *demand, int32_t level, bool held)
{
    if (demand->seen == 0)
        return demand->needed ? ALL_ROUND_WORTH : 0;
    const double pixels = exp2(2 * fmin(level + 1 - demand->coarsest, 4));
    return (demand->node.level == level ? 1 : demand->seen) *
           (pixels - (held ? HELD_PRICE : BLOCK_PRICE));
}

Area centre_tile_fit(const TerrainInfo *info, Tree tree, const LineOfSight *line,
                     const Demands *demands, int32_t level, const Area *previous)
{
    const GridPoint eye = grid_nearest(&info->grid, line->below);
    Fitting fitting = {.eye = span_of(info, node_at(level, (int32_t)eye.x, (int32_t)eye.y), eye.x),
                       .block = node_span(level)};
    Span span = fitting.eye;
    for (const Demand *demand = demands->items; demand < demands->items + demands->count;
         demand++) {
        if (demand->node.level != level && (demand->node.level < level || demand->needed))
            continue;
        const Area own = node_area(info, demand->node, eye.x);
        const bool held = previous && own.left >= previous->left && own.right <= previous->right &&
                          own.top >= previous->top && own.bottom <= previous->bottom;
        const Plot plot = {span_of(info, demand->node, eye.x), block_worth(demand, level, held)};
        if (plot.worth != 0)
            LIST_PUSH(fitting.plots, plot);
        for (int32_t axis = 0;
             axis < 2 && demand->node.level == level && (demand->needed || plot.worth > 0);
             axis++) {
            span.edges[axis][0] = fmin(span.edges[axis][0], plot.span.edges[axis][0]);
            span.edges[axis][1] = fmax(span.edges[axis][1], plot.span.edges[axis][1]);
        }
    }
    // Heights are not traded: the mesh's error bound rests on them.
    for (int32_t edge = 0; edge < 4 && tree == TREE_TEXTURE; edge++)
        trim(&fitting, &span, edge / 2, edge % 2);
    double side_m = 0;
    for (int32_t axis = 0; axis < 2; axis++)
        side_m = fmax(side_m, (span.edges[axis][1] - span.edges[axis][0]) * line->cell_m[axis]);
    lengthen(&fitting, &span, 0,
             fmin(side_m / line->cell_m[0], grid_wraps(&info->grid) ? info->grid.width : 0x1p31));
    lengthen(&fitting, &span, 1, side_m / line->cell_m[1]);
    free(fitting.plots.items);
    return (Area){span.edges[0][0], span.edges[1][0], span.edges[0][1], span.edges[1][1]};
}
