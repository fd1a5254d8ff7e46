#include "terrain/plan.h"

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
enum { PATCH_BYTES = 480 << 10, RELIEF_BYTES = 400 << 10, BLOCK_BYTES = 64 << 10 };

typedef struct {
    const Catalogue *catalogue;
    const Sight *sight;
    const Vista *vista;
    const Plan *previous;
    Plan plan;
    Frustum views[3]; // now exactly, now widened, and ahead widened
    double bound_slope;
    LIST(Want) heap;
    Map counted; // blocks already in plan.bytes
} Planner;

static void heap_push(Planner *planner, Want want)
{
    LIST_PUSH(planner->heap, want);
    Want *heap = planner->heap.items;
    size_t i = planner->heap.count - 1;
    for (; i > 0 && heap[(i - 1) / 2].urgency < want.urgency; i = (i - 1) / 2)
        heap[i] = heap[(i - 1) / 2];
    heap[i] = want;
}

static Want heap_pop(Planner *planner)
{
    Want *heap = planner->heap.items;
    const size_t count = --planner->heap.count;
    const Want top = heap[0], last = heap[count];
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
    const Catalogue *catalogue = planner->catalogue;
    const Manifest *manifest = catalogue->manifest;
    double error = 0;
    for (int32_t i = 0; i < 9; i++) {
        const Node near = {node.level, node.x - 1 + i % 3, node.y - 1 + i / 3};
        if (!node_exists(manifest, near))
            continue;
        const BlockFacts *heights = catalogue->facts(catalogue->context, LAYER_HEIGHT, near);
        const BlockFacts *mask = manifest->layers[LAYER_HEIGHT_MASK].present
                                     ? catalogue->facts(catalogue->context, LAYER_HEIGHT_MASK, near)
                                     : NULL;
        if (mask && mask->low != mask->high) // the edge of a void
            return INFINITY;
        if (heights) // a lone peak hardly moves the mean
            error = fmax(error, max_f32(heights->detail_rms, heights->detail_peak / 12));
    }
    const Look *look = &planner->sight->look;
    return error * manifest->height_scale * look->exaggeration * look_strictness(look);
}

// A node that is being weighed.
typedef struct {
    Want want;
    Pieces pieces;
    double error_m;
    enum { UNTESTED, SEEN, UNSEEN } sightings[PIECES];
} Candidate;

// How many samples beside a missing node lose a good part of their detail.
static int32_t taper_samples(const Planner *planner, Node node)
{
    return ceil_i32(node_span(node.level) * (1 - planner->sight->look.stitching.taper[0]) / 4);
}

static bool may_be_seen(const Planner *planner, Candidate *candidate, int32_t piece)
{
    if (candidate->sightings[piece] == UNTESTED) {
        const Rect samples = candidate->pieces.samples[piece];
        const int32_t margin =
            candidate->want.tree == TREE_SKIN ? taper_samples(planner, candidate->want.node) : 0;
        candidate->sightings[piece] =
            vista_sees(planner->vista, planner->catalogue->manifest, rect_grown(samples, margin))
                ? SEEN
                : UNSEEN;
    }
    return candidate->sightings[piece] == SEEN;
}

// By the level-0 block of imagery under the piece's centre.
static bool is_important(const Planner *planner, const Candidate *candidate, int32_t piece,
                         double distance_m, double facing)
{
    const Catalogue *catalogue = planner->catalogue;
    const Manifest *manifest = catalogue->manifest;
    const Look *look = &planner->sight->look;
    const int32_t level = max_i32(candidate->want.node.level + manifest->shift, 0);
    if (!look->by_importance || look->force_levels || candidate->want.tree != TREE_SKIN ||
        level >= MOST_REDUCTION || !manifest->layers[LAYER_IMAGERY].present)
        return true;
    const Rect r = candidate->pieces.samples[piece];
    const GridPoint texel = manifest_imagery_point(
        manifest, (GridPoint){r.x + (r.width - 1) / 2.0, r.y + (r.height - 1) / 2.0});
    const Rect block =
        rect_clamped((Rect){floor_i32(texel.x / BLOCK_SIZE), floor_i32(texel.y / BLOCK_SIZE), 1, 1},
                     pyramid_blocks(&manifest->layers[LAYER_IMAGERY].pyramid, 0));
    const BlockFacts *facts =
        catalogue->facts(catalogue->context, LAYER_IMAGERY, (BlockId){0, block.x, block.y});
    if (!facts)
        return false;
    const double texel_pixels =
        ldexp(candidate->pieces.cell_m, -manifest->shift) / (distance_m * planner->bound_slope);
    const double value = importance_value(facts->appearance, texel_pixels, facing) /
                         (candidate->want.held ? HYSTERESIS : 1);
    return importance_reduction(&look->resolutions, facts->appearance, value) <= level;
}

// The largest error within a view, in bounds, that is left by going without the node.
static double urgency_in(const Planner *planner, Candidate *candidate, int32_t view)
{
    const Want *want = &candidate->want;
    const Frustum *frustum = &planner->views[view];
    const double cell_m = candidate->pieces.cell_m, spacing_m = ldexp(cell_m, want->node.level + 1);
    // A missing node tapers the ground beside it, so it is wanted if that ground is in view.
    // Dropping one repaints its neighbours, so it is held until most of them has left the view too.
    const double margin_m = view == 0    ? 0
                            : want->held ? 0.75 * spacing_m * BAND_SIZE
                                         : taper_samples(planner, want->node) * cell_m;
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
            want->tree == TREE_SKIN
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

static bool pattern_wants(const Planner *planner, Tree tree, Node node, Rect samples)
{
    const TilePattern pattern =
        windows_pattern(&planner->plan.windows, &planner->sight->look,
                        tree == TREE_SKIN ? -planner->catalogue->manifest->shift : 0);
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
    const Want *want = &candidate->want;
    if (want->node.level <
        window->levels[LEVEL_L] + ALL_ROUND_COARSENESS + (want->tree == TREE_GROUND ? 2 : 0))
        return false;
    for (int32_t piece = 0; piece < candidate->pieces.count; piece++)
        if (may_be_seen(planner, candidate, piece))
            return true;
    return false;
}

static void consider(Planner *planner, Tree tree, Node node)
{
    const Sight *sight = planner->sight;
    const Rect samples = node_samples(planner->catalogue->manifest, node);
    const int32_t ring = windows_around(&planner->plan.windows, samples);
    const Window *window = &planner->plan.windows.nested[ring];
    // The windows stand where the camera is now; in flight the view ahead may want a level more.
    const bool allowed = sight->look.force_levels
                             ? pattern_wants(planner, tree, node, samples)
                             : node.level + sight->moving >= window_finest_level(window, samples);
    if (!allowed)
        return;
    // Heights beside a missing node are tapered, and may be nearer and higher than its own.
    const Manifest *manifest = planner->catalogue->manifest;
    const bool ground = tree == TREE_GROUND;
    const Rect affected =
        rect_overlap(rect_grown(samples, ground ? taper_samples(planner, node) : 0),
                     node_samples(manifest, node_root(manifest)));
    Want want = {.tree = tree,
                 .node = node,
                 .held = sight->moving && planner->previous &&
                         map_has(&planner->previous->nodes[tree], node_key(node))};
    Candidate candidate = {
        .want = want,
        .pieces =
            bounds_pieces(planner->catalogue, node.level + 1, affected, sight->look.exaggeration),
        .error_m = ground && !sight->look.force_levels ? height_error_m(planner, node) : INFINITY};
    const double now = urgency_in(planner, &candidate, 0);
    want.urgency = fmax(urgency_in(planner, &candidate, 1),
                        sight->moving ? urgency_in(planner, &candidate, 2) : 0);
    const double enough = sight->look.force_levels ? 0 : 1;
    want.due = now > enough;
    if (want.urgency <= enough * (want.held ? HYSTERESIS : 1)) {
        if (!is_kept_all_round(planner, &candidate, window))
            return;
        want.urgency = 1;
    }
    // Among equals, the inner windows load first.
    want.urgency /= 1 + 0.05 * ring;
    heap_push(planner, want);
}

static void consider_children(Planner *planner, Tree tree, Node node)
{
    const Manifest *manifest = planner->catalogue->manifest;
    for (int32_t i = 0; i < 4 && node.level > tree_finest_level(manifest, tree); i++)
        if (node_exists(manifest, node_child(node, i)))
            consider(planner, tree, node_child(node, i));
}

static size_t memory_for(Planner *planner, const Want *want)
{
    const Catalogue *catalogue = planner->catalogue;
    BlockName blocks[MOST_NODE_BLOCKS];
    const int32_t count = node_blocks(catalogue->manifest, want->tree, want->node, blocks);
    // A node's leaf takes the place of a quarter of its parent's.
    size_t bytes = (size_t)(want->tree == TREE_SKIN ? PATCH_BYTES : RELIEF_BYTES) * 3 / 4;
    for (const BlockName *name = blocks; name < blocks + count; name++) {
        const BlockFacts *facts = catalogue->facts(catalogue->context, name->layer, name->id);
        if (map_put(&planner->counted, block_key(name->layer, name->id))->number++ == 0 &&
            (!facts || facts->size))
            bytes +=
                (size_t)catalogue->manifest->layers[name->layer].pyramid.components * BLOCK_BYTES;
    }
    return bytes;
}

Plan plan_make(const Catalogue *catalogue, const Sight *sight, const Vista *vista,
               const Plan *previous, size_t budget_bytes)
{
    const double margin_deg = sight_margin_deg(sight);
    Planner planner = {.catalogue = catalogue,
                       .sight = sight,
                       .vista = vista,
                       .previous = previous,
                       .plan.windows = windows_place(catalogue, &sight->now, &sight->look),
                       .views = {camera_frustum(&sight->now, 0),
                                 camera_frustum(&sight->now, margin_deg),
                                 camera_frustum(&sight->ahead, margin_deg)},
                       .bound_slope = acuity_slope(sight->now.lens, sight->look.tolerance)};
    Plan *plan = &planner.plan;
    plan->focus = sight->look.focus;
    if (sight->look.magnifier && !focus_is_set(&plan->focus))
        plan->focus = magnifier_at(&catalogue->manifest->grid, &sight->now, plan->windows.focus,
                                   plan->windows.focus_distance_m);
    for (int32_t tree = 0; tree < TREE_COUNT; tree++)
        consider_children(&planner, (Tree)tree, node_root(catalogue->manifest));
    // The least urgent nodes are the finest, so when memory is short H gives way, and then M.
    while (planner.heap.count && !plan->over_budget) {
        const Want want = heap_pop(&planner);
        const size_t bytes = plan->bytes + memory_for(&planner, &want);
        if ((plan->over_budget = bytes > budget_bytes))
            break;
        plan->bytes = bytes;
        LIST_PUSH(plan->wants, want);
        map_put(&plan->nodes[want.tree], node_key(want.node))->number = want.due;
        consider_children(&planner, want.tree, want.node);
    }
    free(planner.heap.items);
    map_free(&planner.counted);
    return planner.plan;
}

void plan_free(Plan *plan)
{
    free(plan->wants.items);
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
