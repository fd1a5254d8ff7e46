#include "lod/planner.h"

// The share of the error bound that missing height detail may take. The mesh has the rest.
#define HEIGHT_ERROR_SHARE 0.4
// In flight, a node is dropped only once its detail has fallen to this share of the bound.
#define HYSTERESIS 0.7
// Out of view, ground is kept this many levels short of its tile's. Turning never shows a hole, and
// what is behind the camera costs a sixteenth of the bytes.
#define ALL_ROUND_LEVELS 2.0
// When memory is short, the windows shrink by this many steps to half their size.
enum { SHRINKS_PER_HALVING = 4 };
// Memory, roughly: a texture with its mips and half of the one that it fades from; heights with
// their error pyramid; one component of a decoded block.
enum { TEXTURE_PATCH_BYTES = 480 << 10, HEIGHT_PATCH_BYTES = 400 << 10, BLOCK_BYTES = 64 << 10 };
// A survey also weighs nodes that are hidden, behind the camera, or just not needed.
enum { SURVEYED_PER_PATCH = 12 };

typedef struct {
    Culler *culler;
    const OcclusionView *occlusion;
    const Plan *previous; // NULL unless the camera is moving
    Plan *plan;
    size_t budget_bytes;
    Map counted; // blocks already in the plan's bytes
} Planner;

// A node that is being weighed.
typedef struct {
    Tree tree;
    Node node;
    double coarsest; // by its tiles
    bool held;       // the previous plan wanted it
} Candidate;

// The height error of going without a node. Leaving it out also tapers its neighbours' detail, so
// theirs counts: a plain must not blur the cliff beside it.
static double height_error_m(const Planner *planner, Node node)
{
    const TerrainIndex *index = planner->culler->index;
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
    const ViewSettings *settings = &planner->culler->view->settings;
    // On gentle ground, a height that is hardly wrong moves a contour far.
    if (settings->show_contours && error > 0)
        return INFINITY;
    return error * info->height_scale * settings->exaggeration * settings_strictness(settings);
}

static double tile_bound_m(const Candidate *candidate, const Piece *piece)
{
    return exp2(candidate->coarsest) * piece->cell_m / CLOSEST_HEIGHTS;
}

// By the level-0 block of imagery under the piece's centre.
static bool is_important(const Planner *planner, const Candidate *candidate, const Piece *piece,
                         Vec3 eye)
{
    const TerrainIndex *index = planner->culler->index;
    const TerrainInfo *info = index->info;
    const View *view = planner->culler->view;
    const int32_t level = max_i32(candidate->node.level + info->shift, 0);
    if (!view->settings.by_importance || view->settings.force_levels ||
        candidate->tree != TREE_TEXTURE || level >= MOST_REDUCTION ||
        !info->layers[LAYER_IMAGERY].present)
        return true;
    const Rect r = piece->samples;
    const GridPoint texel =
        imagery_point(info, (GridPoint){r.x + (r.width - 1) / 2.0, r.y + (r.height - 1) / 2.0});
    const Rect block =
        rect_clamped((Rect){floor_i32(texel.x / BLOCK_SIZE), floor_i32(texel.y / BLOCK_SIZE), 1, 1},
                     pyramid_blocks(&info->layers[LAYER_IMAGERY].pyramid, 0));
    const BlockFacts *facts = index_facts(index, LAYER_IMAGERY, (BlockId){0, block.x, block.y});
    if (!facts)
        return false;
    const double texel_pixels =
        ldexp(piece->cell_m, -info->shift) /
        (box_distance_m(&piece->box, eye) * acuity_slope(view->now.lens, view->settings.tolerance));
    const double value =
        importance_value(facts->appearance, texel_pixels, box_facing(&piece->box, eye)) /
        (candidate->held ? HYSTERESIS : 1);
    return importance_reduction(&view->settings.resolutions, facts->appearance, value) <= level;
}

static bool may_be_seen(const Planner *planner, const Candidate *candidate, const Piece *piece)
{
    const Culler *culler = planner->culler;
    const int32_t margin = candidate->tree == TREE_TEXTURE
                               ? taper_samples(&culler->view->settings, candidate->node)
                               : 0;
    return !(culler_is_below_horizon(culler, SEEN_NOW, piece) &&
             culler_is_below_horizon(culler, SEEN_AHEAD, piece)) &&
           occlusion_sees(planner->occlusion, culler->index->info,
                          rect_grown(piece->samples, margin));
}

static bool is_in_view(const Planner *planner, const Candidate *candidate, const Piece *piece,
                       Vantage vantage)
{
    // A missing node tapers the ground beside it, so it is wanted if that ground is in view.
    // Dropping one repaints its neighbours, so it is held until most of them has left the view too.
    const Culler *culler = planner->culler;
    const double margin = vantage == SEEN_NOW ? 0
                          : candidate->held
                              ? 0.75 * node_span(candidate->node.level)
                              : taper_samples(&culler->view->settings, candidate->node);
    return culler_is_in_frustum(culler, vantage, piece, margin) &&
           is_important(planner, candidate, piece, culler->frusta[vantage].eye);
}

typedef enum { WANT_NOT, WANT_ALL_ROUND, WANT_NEAR_VIEW, WANT_IN_VIEW } Want;

// Its tiles allow it. It is left out only if it is out of view, hidden, or has no detail that
// shows.
static Want judge(const Planner *planner, const Candidate *candidate)
{
    const View *view = planner->culler->view;
    const Pieces *pieces = culler_pieces(planner->culler, candidate->tree, candidate->node);
    const bool by_detail = candidate->tree == TREE_HEIGHT && !view->settings.force_levels;
    const double detail_m = by_detail ? height_error_m(planner, candidate->node) /
                                            HEIGHT_ERROR_SHARE / (candidate->held ? HYSTERESIS : 1)
                                      : INFINITY;
    const double finest = tree_finest_level(planner->culler->index->info, candidate->tree);
    const bool all_round =
        candidate->node.level + 1 > fmax(candidate->coarsest, finest) + ALL_ROUND_LEVELS;
    Want want = WANT_NOT;
    for (const Piece *piece = pieces->items;
         piece < pieces->items + pieces->count && want != WANT_IN_VIEW; piece++) {
        Want own = all_round && !culler_is_in_frustum(planner->culler, SEEN_NOW, piece, 0)
                       ? WANT_ALL_ROUND
                       : WANT_NOT;
        if (detail_m <= tile_bound_m(candidate, piece))
            continue;
        if (is_in_view(planner, candidate, piece, SEEN_NOW))
            own = WANT_IN_VIEW;
        else if (is_in_view(planner, candidate, piece, SEEN_WIDENED) ||
                 (view->moving && is_in_view(planner, candidate, piece, SEEN_AHEAD)))
            own = WANT_NEAR_VIEW;
        if (own > want && may_be_seen(planner, candidate, piece))
            want = own;
    }
    return want;
}

static size_t block_bytes(const TerrainIndex *index, BlockName name)
{
    const Layer *layer = &index->info->layers[name.layer];
    if (layer->kind == PYRAMID_SUBBANDS) {
        const BlockFacts *facts = index_facts(index, name.layer, name.id);
        return !facts || facts->size ? (size_t)layer->pyramid.components * BLOCK_BYTES : 0;
    }
    // A height takes four bytes, and most masks are one value.
    return block_presence(index->info, index->pictures, name) != PRESENCE_FOUND ? 0
           : name.layer == LAYER_HEIGHT                                         ? 4 * BLOCK_BYTES
           : name.layer == LAYER_IMAGERY                                        ? 3 * BLOCK_BYTES
                                                                                : 0;
}

// What may not exist is not counted, or the windows would shrink to make room for nothing.
static size_t memory_for(Planner *planner, Tree tree, Node node)
{
    const TerrainIndex *index = planner->culler->index;
    if (index_presence(index, tree, node) != PRESENCE_FOUND)
        return 0;
    BlockName blocks[MOST_NODE_BLOCKS];
    const int32_t count = node_blocks(index->info, tree, node, blocks);
    // A node's leaf takes the place of a quarter of its parent's.
    size_t bytes =
        (size_t)(tree == TREE_TEXTURE ? TEXTURE_PATCH_BYTES : HEIGHT_PATCH_BYTES) * 3 / 4;
    for (const BlockName *name = blocks; name < blocks + count; name++)
        if (map_put(&planner->counted, block_key(name->layer, name->id))->number++ == 0)
            bytes += block_bytes(index, *name);
    return bytes;
}

static void consider_children(Planner *planner, Tree tree, Node parent, double parent_urgency)
{
    const TerrainIndex *index = planner->culler->index;
    Plan *plan = planner->plan;
    if (!index_may_refine(index, tree, parent) || !index_may_ask_below(index, tree, parent))
        return;
    for (int32_t i = 0; i < 4 && plan->bytes <= planner->budget_bytes; i++) {
        const Node node = node_child(parent, i);
        if (!node_exists(index->info, node) || index_presence(index, tree, node) == PRESENCE_ABSENT)
            continue;
        const Candidate candidate = {
            tree, node, windows_coarsest(index->info, &plan->layout.windows[tree], node),
            planner->previous && map_has(&planner->previous->nodes[tree], node_key(node))};
        const Want want =
            candidate.coarsest < node.level + 1 ? judge(planner, &candidate) : WANT_NOT;
        if (want == WANT_NOT)
            continue;
        const bool due =
            want == WANT_IN_VIEW && (planner->culler->view->settings.force_levels ||
                                     map_has(&plan->layout.needed[tree], node_key(node)));
        // So L loads before M, M before H, and what is in view before what is not.
        const double later = due ? 0 : want == WANT_ALL_ROUND ? ALL_ROUND_LEVELS : 1;
        const Wish wish = {tree, node,
                           fmin(node.level + 1 - candidate.coarsest - later, parent_urgency), due};
        LIST_PUSH(plan->wishes, wish);
        map_put(&plan->nodes[tree], node_key(node))->number = due;
        plan->bytes += memory_for(planner, tree, node);
        consider_children(planner, tree, node, wish.urgency);
    }
}

static int most_urgent_first(const void *left, const void *right)
{
    const Wish *a = left, *b = right;
    if (a->urgency != b->urgency)
        return a->urgency > b->urgency ? -1 : 1;
    const uint64_t first = node_key(a->node) + a->tree, second = node_key(b->node) + b->tree;
    return (first < second) - (first > second); // the higher level has the larger key
}

static void make_wishes(Planner *planner)
{
    Plan *plan = planner->plan;
    plan->wishes.count = plan->bytes = 0;
    for (int32_t tree = 0; tree < TREE_COUNT; tree++) {
        map_free(&plan->nodes[tree]);
        consider_children(planner, (Tree)tree, node_root(planner->culler->index->info), INFINITY);
    }
    map_free(&planner->counted);
    if (plan->wishes.count)
        qsort(plan->wishes.items, plan->wishes.count, sizeof(Wish), most_urgent_first);
}

// Returns false if they would clearly hold more than the budget allows.
static bool place_windows(const Planner *planner)
{
    WindowLayout *layout = &planner->plan->layout;
    const double slack = exp2((double)layout->shrinks / SHRINKS_PER_HALVING);
    const size_t most =
        SURVEYED_PER_PATCH * (MOST_LEVELS + planner->budget_bytes / TEXTURE_PATCH_BYTES);
    const View *view = planner->culler->view;
    // Forced levels hold as far as the eye sees. If those do not fit, the usual windows bound them.
    const bool fitted = !view->settings.force_levels || layout->shrinks > 0;
    Demands demands = {0};
    bool fits = true;
    for (int32_t tree = 0; fits && tree < TREE_COUNT; tree++) {
        Windows *windows = &layout->windows[tree];
        windows->count = 0;
        if (view->settings.force_levels)
            windows_force(windows, planner->culler->index->info, view, (Tree)tree, &layout->line);
        if (fitted && (fits = acuity_survey(planner->culler, (Tree)tree, &layout->magnifier, slack,
                                            most, &demands)))
            windows_fit(windows, planner->culler, (Tree)tree, &layout->line, &demands, slack,
                        planner->previous ? &planner->previous->layout.windows[tree] : NULL);
        map_free(&layout->needed[tree]);
        for (size_t i = 0; i < demands.count; i++)
            if (demands.items[i].due)
                map_put(&layout->needed[tree], node_key(demands.items[i].node));
    }
    free(demands.items);
    return fits;
}

Plan plan_make(const TerrainIndex *index, const View *view, const OcclusionView *occlusion,
               const Plan *previous, size_t budget_bytes)
{
    Plan plan = {.layout = {.line = line_of_sight(index, &view->now, view->settings.exaggeration),
                            .magnifier = view->settings.focus}};
    WindowLayout *layout = &plan.layout;
    if (view->settings.magnifier && !focus_is_set(&layout->magnifier))
        layout->magnifier = magnifier_at(&index->info->grid, &view->now, layout->line.focus,
                                         layout->line.distance_m);
    Culler culler = culler_make(index, view);
    Planner planner = {&culler, occlusion,    view->moving ? previous : NULL,
                       &plan,   budget_bytes, {0}};
    // At rest the search starts afresh, so that the result does not depend on the past.
    layout->shrinks = planner.previous ? max_i32(previous->layout.shrinks - 1, 0) : 0;
    for (;; layout->shrinks++) {
        if (!place_windows(&planner))
            continue;
        make_wishes(&planner);
        if (plan.bytes <= budget_bytes)
            break;
    }
    culler_free(&culler);
    return plan;
}

void plan_follow_windows(Plan *plan, const TerrainIndex *index, const View *view,
                         const OcclusionView *occlusion)
{
    Culler culler = culler_make(index, view);
    make_wishes(&(Planner){&culler, occlusion, NULL, plan, SIZE_MAX, {0}});
    culler_free(&culler);
}

void plan_free(Plan *plan)
{
    free(plan->wishes.items);
    for (int32_t tree = 0; tree < TREE_COUNT; tree++) {
        map_free(&plan->nodes[tree]);
        map_free(&plan->layout.needed[tree]);
    }
    *plan = (Plan){0};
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
