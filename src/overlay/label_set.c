#include "overlay/label_set.h"

// A picture has room for well under a hundred. These bound the work of finding them.
enum { MOST_IN_LEAF = 4, MOST_SIGHTED = 220, MOST_RAYS = 700, MOST_OPENED = 3000 };
// In a smaller set, every label in view gets its turn.
enum { CROWD = 2000 };
// A DEM rounds a summit off, and may put its top beside it. So a label is seen from a few pixels
// up, or from its own height if that is plausible, and the ground this near it hides nothing.
#define RAISED_PIXELS 2.0
#define MOST_ROUNDED_OFF_M 80.0
#define SPARED_SHARE 0.012
#define SPARED_PEAK_M 120.0

typedef struct {
    double importance;
    uint64_t order;
    uint32_t id;
} Standing;

static int best_first(const void *first, const void *second)
{
    const Standing *a = first, *b = second;
    return a->importance != b->importance
               ? (a->importance < b->importance) - (a->importance > b->importance)
               : (a->order > b->order) - (a->order < b->order);
}

// Ground within a distance holds labels by its square. With weights that fall as the root of their
// place in the order, weight over distance so picks as many near as far.
LabelSet *label_set_create(LabelList labels, Body body, double precedence)
{
    Standing *standings = NEW(Standing, labels.count);
    // The first of equals wins, but a crowd is often sorted by place, and is shuffled.
    for (uint32_t i = 0; i < labels.count; i++)
        standings[i] =
            (Standing){labels.items[i].importance, labels.count > CROWD ? hash_add(0, i) : i, i};
    qsort(standings, labels.count, sizeof *standings, best_first);
    SphereItems items = {0};
    for (size_t i = 0; i < labels.count; i++) {
        const Label *label = &labels.items[standings[i].id];
        if (!isnan(label->site.point.x))
            LIST_PUSH(items, (SphereItem){label->site, 0, 0,
                                          (float)(exp2(precedence) / sqrt((double)i + 1)),
                                          standings[i].id});
    }
    free(standings);
    LabelSet *set = NEW(LabelSet, 1);
    *set = (LabelSet){labels, sphere_tree_build(items, body, MOST_IN_LEAF)};
    return set;
}

void label_set_destroy(LabelSet *set)
{
    if (!set)
        return;
    sphere_tree_free(&set->tree);
    free(set->labels.items);
    free(set);
}

// A node to open, or else an item to try.
typedef struct {
    double score, distance_m;
    const SphereNode *node;
    const SphereItem *item;
} Lead;

typedef struct {
    const LabelSet *set;
    Drape *drape;
    double spacing;
    bool crowded;
    LIST(Lead) heap; // the best score first
    Map squares;     // of the picture, that have a label
    int32_t rays, sighted;
    Sightings *sightings;
} Search;

static void push(Search *search, const SphereNode *node, const SphereItem *item)
{
    const double distance_m = sphere_distance_m(item, search->drape);
    if (isinf(distance_m))
        return;
    const Lead lead = {item->weight / distance_m, distance_m, node, item};
    LIST_PUSH(search->heap, lead);
    Lead *heap = search->heap.items;
    for (size_t i = search->heap.count - 1; i > 0 && heap[(i - 1) / 2].score < lead.score;
         i = (i - 1) / 2) {
        heap[i] = heap[(i - 1) / 2];
        heap[(i - 1) / 2] = lead;
    }
}

static Lead pop(Search *search)
{
    Lead *heap = search->heap.items;
    const size_t count = --search->heap.count;
    const Lead best = heap[0], last = heap[count];
    size_t i = 0;
    for (size_t child = 1; child < count; i = child, child = 2 * i + 1) {
        if (child + 1 < count && heap[child + 1].score > heap[child].score)
            child++;
        if (heap[child].score <= last.score)
            break;
        heap[i] = heap[child];
    }
    heap[i] = last;
    return best;
}

static bool is_seen(Drape *drape, const Label *label, const Peg *peg)
{
    const double range_m = vec3_distance(peg->position, drape->camera->eye);
    const double rounded_off_m = label->height_m - peg->height_m;
    const bool is_peak = label->kind == POINT_PEAK || rounded_off_m > 0;
    const double raised_m = RAISED_PIXELS * drape->pixel * range_m / drape->ground->exaggeration +
                            (rounded_off_m > 0 ? fmin(rounded_off_m, MOST_ROUNDED_OFF_M) : 0);
    return drape_can_see(drape, label->site, peg->height_m + raised_m,
                         SPARED_SHARE * range_m +
                             (is_peak ? fmin(SPARED_PEAK_M, 0.1 * range_m) : 0));
}

static void try_item(Search *search, const SphereItem *item)
{
    const Label *label = &search->set->labels.items[item->id];
    const Peg peg = drape_peg(search->drape, label->site);
    const Vec3 seen = drape_project(search->drape, peg.position);
    const Lens lens = search->drape->camera->lens;
    if (!peg.grounded || seen.z <= 0 || seen.x < 0 || seen.y < 0 || seen.x > lens.width ||
        seen.y > lens.height)
        return;
    const uint64_t square =
        (uint64_t)(seen.y / search->spacing) << 32 | (uint64_t)(seen.x / search->spacing);
    if (search->crowded && map_has(&search->squares, square))
        return;
    search->rays++;
    if (!is_seen(search->drape, label, &peg))
        return;
    map_put(&search->squares, square);
    search->sighted++;
    LIST_PUSH(*search->sightings, (Sighting){label, item->weight, seen});
}

void label_set_sight(const LabelSet *set, Drape *drape, double spacing, Sightings *sightings)
{
    const SphereTree *tree = &set->tree;
    Search search = {set, drape, spacing, tree->items.count > CROWD, .sightings = sightings};
    if (tree->nodes.count)
        push(&search, tree->nodes.items, &tree->nodes.items->bounds);
    for (int32_t opened = 0; search.heap.count && search.sighted < MOST_SIGHTED &&
                             search.rays < MOST_RAYS && opened < MOST_OPENED;) {
        const Lead lead = pop(&search);
        const SphereNode *node = lead.node;
        // A node that is no larger than a label stands for its most important.
        if (!node || (search.crowded &&
                      2 * node->bounds.radius_m < spacing * drape->pixel * lead.distance_m)) {
            try_item(&search, lead.item);
            continue;
        }
        opened++;
        for (uint32_t i = 0; i < (node->children ? 2 : node->count); i++) {
            const SphereNode *child =
                node->children ? &tree->nodes.items[node->children + i] : NULL;
            push(&search, child, child ? &child->bounds : &tree->items.items[node->first + i]);
        }
    }
    free(search.heap.items);
    map_free(&search.squares);
}
