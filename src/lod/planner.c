#include "lod/planner.h"

// The share of the error bound that missing height detail may take. The mesh has the rest.
#define HEIGHT_ERROR_SHARE 0.4
// Height samples are never wanted closer than this many bounds apart.
#define CLOSEST_HEIGHTS 3.0
// In flight, a node is dropped only once its urgency has fallen to this.
#define HYSTERESIS 0.7

// Out of view, ground is kept this many levels short of its window's L. Turning never shows a hole,
// and what is behind the camera costs a sixteenth of the bytes.
enum { ALL_ROUND_COARSENESS = 2 };

// Memory, roughly: a texture with its mips and half of the one that it fades from; heights with
// their error pyramid; one component of a decoded block.
enum { TEXTURE_PATCH_BYTES = 480 << 10, HEIGHT_PATCH_BYTES = 400 << 10, BLOCK_BYTES = 64 << 10 };

typedef struct {
    const TerrainIndex *index;
    const View *view;
    const OcclusionView *occlusion;
    const Plan *previous;
    Plan plan;
    Frustum views[3]; // now exactly, now widened, and ahead widened
    double bound_slope;
    LIST(Wish) heap;
    Map counted; // blocks already in plan.bytes
} Planner;

static void heap_push(Planner *planner, Wish wish)
{
    LIST_PUSH(planner->heap, wish);
    Wish *heap = planner->heap.items;
    size_t i = planner->heap.count - 1;
    for (; i > 0 && heap[(i - 1) / 2].urgency < wish.urgency; i = (i - 1) / 2)
        heap[i] = heap[(i - 1) / 2];
    heap[i] = wish;
}

static Wish heap_pop(Planner *planner)
{
    Wish *heap = planner->heap.items;
    const size_t count = --planner->heap.count;
    const Wish top = heap[0], last = heap[count];
    size_t i = 0;
    for (size_t child; (child = 2 * i + 1) < count; i = child) {
        child += child + 1 < count && heap[child + 1].urgency > heap[child].urgency;
        if (heap[child].urgency <= last.urgency)
            break;
        heap[i] = heap[child];
    }
    heap[i] = last;
    return top;
}

// The height error of going without a node. Leaving it out also tapers its neighbours' detail, so
// theirs counts: a plain must not blur the cliff beside it.
static double height_error_m(const Planner *planner, Node node)
{
    const TerrainIndex *index = planner->index;
    const TerrainInfo *info = index->info;
    double error = 0;
    for (int32_t i = 0; i < 9; i++) {
        const Node near = {node.level, node.x - 1 + i % 3, node.y - 1 + i / 3};
        if (!node_exists(info, near))
            continue;
        const BlockFacts *heights = index_facts(index, LAYER_HEIGHT, near);
        const BlockFacts *mask = info->layers[LAYER_HEIGHT_MASK].present
                                     ? index_facts(index, LAYER_HEIGHT_MASK, near)
                                     : NULL;
        if (mask && mask->low != mask->high) // the edge of a void
            return INFINITY;
        if (heights) // a lone peak hardly moves the mean
            error = fmax(error, max_f32(heights->detail_rms, heights->detail_peak / 12));
    }
    const ViewSettings *settings = &planner->view->settings;
    return error * info->height_scale * settings->exaggeration * settings_strictness(settings);
}

// A node that is being weighed.
typedef struct {
    Wish wish;
    Pieces pieces;
    double error_m;
    enum { UNTESTED, SEEN, UNSEEN } sightings[PIECES];
} Candidate;

// How many samples beside a missing node lose a good part of their detail.
static int32_t taper_samples(const Planner *planner, Node node)
{
    return ceil_i32(node_span(node.level) * (1 - planner->view->settings.stitching.taper[0]) / 4);
}

static bool may_be_seen(const Planner *planner, Candidate *candidate, int32_t piece)
{
    if (candidate->sightings[piece] == UNTESTED) {
        const Rect samples = candidate->pieces.samples[piece];
        const int32_t margin =
            candidate->wish.tree == TREE_TEXTURE ? taper_samples(planner, candidate->wish.node) : 0;
        candidate->sightings[piece] =
            occlusion_sees(planner->occlusion, planner->index->info, rect_grown(samples, margin))
                ? SEEN
                : UNSEEN;
    }
    return candidate->sightings[piece] == SEEN;
}

// By the level-0 block of imagery under the piece's centre.
static bool is_important(const Planner *planner, const Candidate *candidate, int32_t piece,
                         double distance_m, double facing)
{
    const TerrainIndex *index = planner->index;
    const TerrainInfo *info = index->info;
    const ViewSettings *settings = &planner->view->settings;
    const int32_t level = max_i32(candidate->wish.node.level + info->shift, 0);
    if (!settings->by_importance || settings->force_levels ||
        candidate->wish.tree != TREE_TEXTURE || level >= MOST_REDUCTION ||
        !info->layers[LAYER_IMAGERY].present)
        return true;
    const Rect r = candidate->pieces.samples[piece];
    const GridPoint texel =
        imagery_point(info, (GridPoint){r.x + (r.width - 1) / 2.0, r.y + (r.height - 1) / 2.0});
    const Rect block =
        rect_clamped((Rect){floor_i32(texel.x / BLOCK_SIZE), floor_i32(texel.y / BLOCK_SIZE), 1, 1},
                     pyramid_blocks(&info->layers[LAYER_IMAGERY].pyramid, 0));
    const BlockFacts *facts = index_facts(index, LAYER_IMAGERY, (BlockId){0, block.x, block.y});
    if (!facts)
        return false;
    const double texel_pixels =
        ldexp(candidate->pieces.cell_m, -info->shift) / (distance_m * planner->bound_slope);
    const double value = importance_value(facts->appearance, texel_pixels, facing) /
                         (candidate->wish.held ? HYSTERESIS : 1);
    return importance_reduction(&settings->resolutions, facts->appearance, value) <= level;
}

// The largest error within a view, in bounds, that is left by going without the node.
static double urgency_in(const Planner *planner, Candidate *candidate, int32_t which)
{
    const Wish *wish = &candidate->wish;
    const Frustum *frustum = &planner->views[which];
    const double cell_m = candidate->pieces.cell_m, spacing_m = ldexp(cell_m, wish->node.level + 1);
    // A missing node tapers the ground beside it, so it is wanted if that ground is in view.
    // Dropping one repaints its neighbours, so it is held until most of them has left the view too.
    const double margin_m = which == 0   ? 0
                            : wish->held ? 0.75 * spacing_m * BAND_SIZE
                                         : taper_samples(planner, wish->node) * cell_m;
    double urgency = 0;
    for (int32_t piece = 0; piece < candidate->pieces.count; piece++) {
        const Box *box = &candidate->pieces.boxes[piece];
        const Rect r = candidate->pieces.samples[piece];
        if (!box_in_view(box, frustum, margin_m))
            continue;
        // A texel seen at a slant covers fewer pixels; the square root gives the side of that area.
        // At a grazing angle the mips take over sooner than that, and finer texels would never be
        // fetched.
        const double facing = box_facing(box, frustum->eye),
                     distance_m = box_distance_m(box, frustum->eye);
        const double seen_m =
            wish->tree == TREE_TEXTURE
                ? spacing_m * fmin(sqrt(facing), 1.6 * facing)
                : fmin(candidate->error_m / HEIGHT_ERROR_SHARE, spacing_m / CLOSEST_HEIGHTS) *
                      magnifier_gain(&planner->plan.focus, r.x + r.width / 2.0,
                                     r.y + r.height / 2.0, r.width / 2.0);
        const double own = seen_m / (distance_m * planner->bound_slope);
        if (own > urgency && may_be_seen(planner, candidate, piece) &&
            is_important(planner, candidate, piece, distance_m, facing))
            urgency = own;
    }
    return urgency;
}

static bool pattern_needs(const Planner *planner, Tree tree, Node node, Rect samples)
{
    const TilePattern pattern =
        windows_pattern(&planner->plan.windows, &planner->view->settings,
                        tree == TREE_TEXTURE ? -planner->index->info->shift : 0);
    bool wanted = node.level >= pattern.levels[LEVEL_L];
    for (int32_t i = 0; i < 9; i++) {
        const int32_t tile = (int32_t)pattern.tile;
        const Rect inside = {(int32_t)pattern.x + i % 3 * tile + 1,
                             (int32_t)pattern.y + i / 3 * tile + 1, tile - 1, tile - 1};
        wanted = wanted || (pattern_level(&pattern, i % 3, i / 3) <= node.level &&
                            !rect_is_empty(rect_overlap(inside, samples)));
    }
    return wanted;
}

static bool is_kept_all_round(const Planner *planner, Candidate *candidate, const Window *window)
{
    const Wish *wish = &candidate->wish;
    if (wish->node.level <
        window->levels[LEVEL_L] + ALL_ROUND_COARSENESS + (wish->tree == TREE_HEIGHT ? 2 : 0))
        return false;
    for (int32_t piece = 0; piece < candidate->pieces.count; piece++)
        if (may_be_seen(planner, candidate, piece))
            return true;
    return false;
}

static void consider(Planner *planner, Tree tree, Node node)
{
    const View *view = planner->view;
    const Rect samples = node_samples(planner->index->info, node);
    const int32_t ring = windows_around(&planner->plan.windows, samples);
    const Window *window = &planner->plan.windows.nested[ring];
    // The windows stand where the camera is now; in flight the view ahead may want a level more.
    const int32_t lead_levels = view->moving ? 1 : 0;
    const bool allowed = view->settings.force_levels
                             ? pattern_needs(planner, tree, node, samples)
                             : node.level + lead_levels >= window_finest_level(window, samples);
    if (!allowed)
        return;
    // Heights beside a missing node are tapered, and may be nearer and higher than its own.
    const TerrainInfo *info = planner->index->info;
    const bool ground = tree == TREE_HEIGHT;
    const Rect affected =
        rect_overlap(rect_grown(samples, ground ? taper_samples(planner, node) : 0),
                     node_samples(info, node_root(info)));
    Wish wish = {.tree = tree,
                 .node = node,
                 .held = view->moving && planner->previous &&
                         map_has(&planner->previous->nodes[tree], node_key(node))};
    Candidate candidate = {.wish = wish,
                           .pieces = bounds_pieces(planner->index, node.level + 1, affected,
                                                   view->settings.exaggeration),
                           .error_m = ground && !view->settings.force_levels
                                          ? height_error_m(planner, node)
                                          : INFINITY};
    const double now = urgency_in(planner, &candidate, 0);
    wish.urgency = fmax(urgency_in(planner, &candidate, 1),
                        view->moving ? urgency_in(planner, &candidate, 2) : 0);
    const double enough = view->settings.force_levels ? 0 : 1;
    wish.due = now > enough;
    if (wish.urgency <= enough * (wish.held ? HYSTERESIS : 1)) {
        if (!is_kept_all_round(planner, &candidate, window))
            return;
        wish.urgency = 1;
    }
    // Among equals, the inner windows load first.
    wish.urgency /= 1 + 0.05 * ring;
    heap_push(planner, wish);
}

static void consider_children(Planner *planner, Tree tree, Node node)
{
    const TerrainInfo *info = planner->index->info;
    for (int32_t i = 0; i < 4 && node.level > tree_finest_level(info, tree); i++)
        if (node_exists(info, node_child(node, i)))
            consider(planner, tree, node_child(node, i));
}

static size_t memory_for(Planner *planner, const Wish *wish)
{
    const TerrainIndex *index = planner->index;
    BlockName blocks[MOST_NODE_BLOCKS];
    const int32_t count = node_blocks(index->info, wish->tree, wish->node, blocks);
    // A node's leaf takes the place of a quarter of its parent's.
    size_t bytes =
        (size_t)(wish->tree == TREE_TEXTURE ? TEXTURE_PATCH_BYTES : HEIGHT_PATCH_BYTES) * 3 / 4;
    for (const BlockName *name = blocks; name < blocks + count; name++) {
        const BlockFacts *facts = index_facts(index, name->layer, name->id);
        if (map_put(&planner->counted, block_key(name->layer, name->id))->number++ == 0 &&
            (!facts || facts->size))
            bytes += (size_t)index->info->layers[name->layer].pyramid.components * BLOCK_BYTES;
    }
    return bytes;
}

Plan plan_make(const TerrainIndex *index, const View *view, const OcclusionView *occlusion,
               const Plan *previous, size_t budget_bytes)
{
    const double margin_deg = view_margin_deg(view);
    Planner planner = {.index = index,
                       .view = view,
                       .occlusion = occlusion,
                       .previous = previous,
                       .plan.windows = windows_place(index, &view->now, &view->settings),
                       .views = {camera_frustum(&view->now, 0),
                                 camera_frustum(&view->now, margin_deg),
                                 camera_frustum(&view->ahead, margin_deg)},
                       .bound_slope = acuity_slope(view->now.lens, view->settings.tolerance)};
    Plan *plan = &planner.plan;
    plan->focus = view->settings.focus;
    if (view->settings.magnifier && !focus_is_set(&plan->focus))
        plan->focus = magnifier_at(&index->info->grid, &view->now, plan->windows.focus,
                                   plan->windows.focus_distance_m);
    for (int32_t tree = 0; tree < TREE_COUNT; tree++)
        consider_children(&planner, (Tree)tree, node_root(index->info));
    // The least urgent nodes are the finest, so when memory is short H gives way, and then M.
    while (planner.heap.count && !plan->over_budget) {
        const Wish wish = heap_pop(&planner);
        const size_t bytes = plan->bytes + memory_for(&planner, &wish);
        if ((plan->over_budget = bytes > budget_bytes))
            break;
        plan->bytes = bytes;
        LIST_PUSH(plan->wishes, wish);
        map_put(&plan->nodes[wish.tree], node_key(wish.node))->number = wish.due;
        consider_children(&planner, wish.tree, wish.node);
    }
    free(planner.heap.items);
    map_free(&planner.counted);
    return planner.plan;
}

void plan_free(Plan *plan)
{
    free(plan->wishes.items);
    for (int32_t tree = 0; tree < TREE_COUNT; tree++)
        map_free(&plan->nodes[tree]);
    *plan = (Plan){0};
}

Focus magnifier_at(const Grid *grid, const Camera *camera, GridPoint point, double distance_m)
{
    // About a fifth of the picture wide, and drawn out along the line of sight as the ground is.
    Vec3 across, down;
    grid_steps(grid, point, &across, &down);
    const Vec3 offset = vec3_sub(grid_position(grid, point, camera->height_m), camera->eye);
    const double sigma = 0.16 * distance_m * camera->tan_x / vec3_length(across);
    const double steepness =
        sqrt(fmax(1 - vec3_dot(offset, offset) / (distance_m * distance_m), 0.16));
    return (Focus){point.x, point.y, sigma / steepness, sigma,
                   degrees(atan2(vec3_dot(offset, down) / vec3_dot(down, down),
                                 vec3_dot(offset, across) / vec3_dot(across, across)))};
}

bool plan_is_finer(const Plan *plan, Tree tree, Leaf leaf)
{
    if (leaf.area.level < leaf.level)
        return map_number(&plan->nodes[tree], node_key(leaf.area));
    bool finer = false;
    for (int32_t i = 0; i < 4; i++)
        finer = finer || map_number(&plan->nodes[tree], node_key(node_child(leaf.area, i)));
    return finer;
}
