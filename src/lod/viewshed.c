#include "lod/viewshed.h"

enum { HIDDEN = 0, VISIBLE = -1 };
enum { COLUMNS = 1024, PART_LEVEL = 5 }; // a part of a level-0 block is 2^5 samples wide

// A box is split until it is this many of its widths away.
#define FINENESS 12.0
// For the scale changing across the map.
#define SLOPE_MARGIN 0.02

typedef struct {
    const TerrainInfo *info;
    const NearbyFacts *nearby;
    Viewpoint viewpoint;
    double cell_m[2];
    double per_metre[COLUMNS][2]; // 1 over each column's direction
    double reach_m;               // beyond this the flat map that is used here is too far out
    bool holed[COLUMNS];
    double skyline[COLUMNS]; // rise over distance
    Viewshed seen;
} Sweep;

// In metres from the viewpoint.
typedef struct {
    double low[2], high[2], near_m, far_m;
    int32_t first, last; // the columns at or outside its sides; they may pass COLUMNS
} Footprint;

// The finest level worth looking at: its parts are no smaller than the lattice is fine.
static int32_t finest_level(const TerrainIndex *index, const Viewpoint *viewpoint)
{
    const GridPoint near =
        grid_nearest(&index->info->grid, (GridPoint){viewpoint->x, viewpoint->y});
    Node node = node_root(index->info);
    while (node_span(node.level) > viewpoint->spacing && index_may_refine(index, TREE_HEIGHT, node))
        node = node_at(node.level - 1, (int32_t)near.x, (int32_t)near.y);
    return node.level;
}

bool nearby_facts_gather(const TerrainIndex *index, const Viewpoint *viewpoint, NearbyFacts *nearby)
{
    const TerrainInfo *info = index->info;
    const int32_t unanswered = index->wishes->unanswered, finest = finest_level(index, viewpoint);
    const Rect ground =
        rect_overlap(grid_ground(&info->grid), (Rect){0, 0, info->grid.width, info->grid.height});
    for (int32_t level = 0; level <= node_root(info).level; level++) {
        const double span = node_span(level), limit = 1 << 24;
        const Node first = node_at(level, ground.x, ground.y),
                   last = node_at(level, rect_last_x(ground), rect_last_y(ground));
        const Rect near = {
            (int32_t)lrint(clamp(viewpoint->x / span, -limit, limit)) - NEARBY_SIDE / 2,
            (int32_t)lrint(clamp(viewpoint->y / span, -limit, limit)) - NEARBY_SIDE / 2,
            level < finest ? 0 : NEARBY_SIDE, NEARBY_SIDE};
        const Rect blocks = nearby->blocks[level] =
            rect_overlap(near, rect_spanning(first.x, first.y, last.x, last.y));
        for (int32_t i = 0; !rect_is_empty(blocks) && i < blocks.width * blocks.height; i++) {
            const BlockId id = {level, blocks.x + i % blocks.width, blocks.y + i / blocks.width};
            const BlockFacts *facts = index_facts(index, LAYER_HEIGHT, id);
            if (facts)
                nearby->facts[level][i] = *facts;
            else
                nearby->blocks[level].width = 0;
            nearby->has_voids[level][i] = index_may_have_voids(index, id);
        }
    }
    return index->wishes->unanswered == unanswered;
}

// Of the square of 2^level samples at (x, y), as drawn. False if the nearby facts do not reach it.
static bool find_range(const Sweep *sweep, int32_t level, int32_t x, int32_t y, double range_m[2])
{
    const TerrainInfo *info = sweep->info;
    const int32_t block_level = level - PART_LEVEL;
    memcpy(range_m, info->height_range_m, sizeof info->height_range_m);
    if (rect_is_empty(sweep->nearby->blocks[node_root(info).level]) &&
        block_level > node_root(info).level)
        return false;
    if (block_level <= node_root(info).level) {
        const Node node = node_at(block_level, x, y);
        const Rect blocks = sweep->nearby->blocks[block_level];
        if (rect_is_empty(rect_overlap(blocks, (Rect){node.x, node.y, 1, 1})))
            return false;
        const BlockFacts *facts =
            &sweep->nearby->facts[block_level][rect_index(blocks, node.x, node.y)];
        const uint8_t *part =
            facts->ranges[at((x >> level) % RANGE_SIDE, (y >> level) % RANGE_SIDE, RANGE_SIDE)];
        for (int32_t end = 0; end < 2; end++)
            range_m[end] = mix(facts->low, facts->high, part[end] / 255.0) * info->height_scale +
                           info->height_offset;
    }
    range_m[0] *= sweep->viewpoint.exaggeration;
    range_m[1] *= sweep->viewpoint.exaggeration;
    return true;
}

// Columns are spaced evenly round a diamond, which is cheaper than round a circle.
static double column_towards(double x, double y)
{
    const double share = y / (fabs(x) + fabs(y));
    return COLUMNS / 4.0 * (x < 0 ? 2 - share : y < 0 ? 4 + share : share);
}

static Footprint find_footprint(const Sweep *sweep, int32_t level, int32_t x, int32_t y)
{
    const GridPoint first = grid_first(&sweep->info->grid), last = grid_last(&sweep->info->grid);
    const Viewpoint *viewpoint = &sweep->viewpoint;
    Footprint f = {.low = {(fmax(x, first.x) - viewpoint->x) * sweep->cell_m[0],
                           (fmax(y, first.y) - viewpoint->y) * sweep->cell_m[1]},
                   .high = {(fmin(x + (1 << level), last.x) - viewpoint->x) * sweep->cell_m[0],
                            (fmin(y + (1 << level), last.y) - viewpoint->y) * sweep->cell_m[1]}};
    for (int32_t axis = 0; axis < 2; axis++) {
        const double near_m = clamp(0, f.low[axis], f.high[axis]),
                     far_m = -f.low[axis] > f.high[axis] ? f.low[axis] : f.high[axis];
        f.near_m += near_m * near_m;
        f.far_m += far_m * far_m;
    }
    f.near_m = sqrt(f.near_m);
    f.far_m = sqrt(f.far_m);
    float least = INFINITY, most = -INFINITY;
    for (int32_t corner = 0; corner < 4 && f.near_m > 0; corner++) {
        const double along = (corner & 2 ? f.high : f.low)[1];
        const bool wraps = f.low[0] > 0 && f.low[1] < 0 && along >= 0;
        const float column = (float)column_towards((corner & 1 ? f.high : f.low)[0], along) +
                             (wraps ? COLUMNS : 0.0f);
        least = min_f32(least, column);
        most = max_f32(most, column);
    }
    f.first = f.near_m > 0 ? (int32_t)least : 0;
    f.last = f.near_m > 0 ? (int32_t)most + 1 : 0;
    return f;
}

static double slope_to(const Sweep *sweep, double height_m, double distance_m)
{
    return (height_m - sweep->viewpoint.height_m) / distance_m -
           distance_m * (0.5 / sweep->info->grid.body.radius_m);
}

static bool is_hidden(const Sweep *sweep, const Footprint *f, double high_m)
{
    if (f->near_m == 0)
        return false;
    const double rise_m = high_m - sweep->viewpoint.height_m;
    const double slope = rise_m / (rise_m > 0 ? f->near_m : f->far_m) -
                         f->near_m * (0.5 / sweep->info->grid.body.radius_m);
    for (int32_t column = f->first; column <= f->last; column++)
        if (sweep->skyline[column % COLUMNS] <=
            slope + SLOPE_MARGIN * fabs(slope) + sweep->viewpoint.slack)
            return false;
    return true;
}

static void raise_skyline(Sweep *sweep, const Footprint *f, double low_m)
{
    for (int32_t column = f->first + 1; column < f->last; column++) {
        const double *per_metre = sweep->per_metre[column % COLUMNS];
        const bool leaving =
            low_m < sweep->viewpoint.height_m; // else it stands highest where the ray enters
        const double x_m = ((per_metre[0] > 0) == leaving ? f->high : f->low)[0] * per_metre[0];
        const double y_m = ((per_metre[1] > 0) == leaving ? f->high : f->low)[1] * per_metre[1];
        const double slope =
            slope_to(sweep, low_m, clamp((x_m < y_m) == leaving ? x_m : y_m, f->near_m, f->far_m));
        double *top = &sweep->skyline[column % COLUMNS];
        *top = slope > *top && !sweep->holed[column % COLUMNS] ? slope : *top;
    }
}

static bool has_voids(const Sweep *sweep, int32_t level, int32_t x, int32_t y)
{
    const int32_t block_level = min_i32(level - PART_LEVEL, node_root(sweep->info).level);
    const Node node = node_at(block_level, x, y);
    return sweep->nearby
        ->has_voids[block_level][rect_index(sweep->nearby->blocks[block_level], node.x, node.y)];
}

static void open_hole(Sweep *sweep, const Footprint *f)
{
    for (int32_t column = f->first; column <= (f->near_m > 0 ? f->last : COLUMNS); column++)
        sweep->holed[column % COLUMNS] = true;
}

static int32_t look_at(Sweep *sweep, int32_t level, int32_t x, int32_t y)
{
    const Grid *grid = &sweep->info->grid;
    double range_m[2], finer_m[2];
    if (rect_is_empty(rect_overlap((Rect){x, y, 1 << level, 1 << level}, grid_ground(grid))) ||
        x >= grid->width || y >= grid->height)
        return HIDDEN;
    const Footprint footprint = find_footprint(sweep, level, x, y);
    if (footprint.near_m > sweep->reach_m || !find_range(sweep, level, x, y, range_m))
        return VISIBLE;
    if (footprint.far_m < sweep->reach_m && is_hidden(sweep, &footprint, range_m[1]))
        return HIDDEN;
    const GridPoint inside = grid_nearest(grid, (GridPoint){x, y});
    if (level == PART_LEVEL || footprint.near_m > FINENESS * ldexp(sweep->cell_m[0], level) ||
        !find_range(sweep, level - 1, (int32_t)inside.x, (int32_t)inside.y, finer_m)) {
        if (has_voids(sweep, level, x, y))
            open_hole(sweep, &footprint);
        else if (footprint.far_m < sweep->reach_m)
            raise_skyline(sweep, &footprint, range_m[0]);
        return VISIBLE;
    }
    const int32_t half = 1 << (level - 1),
                  nearest = (sweep->viewpoint.x >= x + half) + 2 * (sweep->viewpoint.y >= y + half);
    int32_t children[4];
    for (int32_t i = 0; i < 4; i++)
        children[i ^ nearest] = look_at(sweep, level - 1, x + ((i ^ nearest) & 1) * half,
                                        y + ((i ^ nearest) >> 1) * half);
    if (children[0] <= 0 && memcmp(children, children + 1, 3 * sizeof *children) == 0)
        return children[0];
    for (int32_t i = 0; i < 4; i++)
        LIST_PUSH(sweep->seen, children[i]);
    return (int32_t)sweep->seen.count - 4;
}

Viewshed viewshed_compute(const TerrainInfo *info, const Viewpoint *viewpoint,
                          const NearbyFacts *nearby)
{
    Sweep sweep = {.info = info, .nearby = nearby, .viewpoint = *viewpoint};
    const GridPoint near = grid_nearest(&info->grid, (GridPoint){viewpoint->x, viewpoint->y});
    Vec3 across, down;
    grid_steps(&info->grid, near, &across, &down);
    sweep.cell_m[0] = vec3_length(across);
    sweep.cell_m[1] = vec3_length(down);
    sweep.reach_m = grid_even_reach_m(&info->grid, near);
    for (int32_t column = 0; column < COLUMNS; column++) {
        const double turn = 4.0 * column / COLUMNS, x = fabs(turn - 2) - 1,
                     y = turn < 3 ? 1 - fabs(turn - 1) : turn - 4;
        const double length = sqrt(x * x + y * y);
        sweep.per_metre[column][0] = length / (x + 1e-12);
        sweep.per_metre[column][1] = length / (y + 1e-12);
        sweep.skyline[column] = -INFINITY;
    }
    // A lattice point inside a hill stands for the cameras on top of it.
    double range_m[2];
    if (near.x == viewpoint->x && near.y == viewpoint->y &&
        find_range(&sweep, PART_LEVEL, (int32_t)near.x, (int32_t)near.y, range_m) &&
        viewpoint->height_m < range_m[0])
        sweep.viewpoint.height_m = range_m[1];
    LIST_PUSH(sweep.seen, VISIBLE);
    const int32_t root = look_at(&sweep, node_root(info).level + 8, 0, 0);
    sweep.seen.items[0] = root;
    return sweep.seen;
}

static bool sees_within(const int32_t *entries, int32_t entry, Rect square, Rect samples)
{
    if (entry == HIDDEN || rect_is_empty(rect_overlap(square, samples)))
        return false;
    const int32_t half = square.width / 2;
    for (int32_t i = 0; i < 4 && entry != VISIBLE; i++)
        if (sees_within(entries, entries[entry + i],
                        (Rect){square.x + (i & 1) * half, square.y + (i >> 1) * half, half, half},
                        samples))
            return true;
    return entry == VISIBLE;
}

bool viewshed_sees(const TerrainInfo *info, const Viewshed *seen, Rect samples)
{
    const int32_t span = node_span(node_root(info).level);
    return sees_within(seen->items, seen->items[0], (Rect){0, 0, span, span}, samples);
}
