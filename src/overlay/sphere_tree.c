#include "overlay/sphere_tree.h"

// Past this depth a node is halved by count, so that no cluster makes the tree a chain.
enum { DEEPEST_BY_PLACE = 48 };

static double coordinate(Vec3 v, int32_t axis)
{
    return axis == 0 ? v.x : axis == 1 ? v.y : v.z;
}

static int heaviest_first(const void *first, const void *second)
{
    const SphereItem *a = first, *b = second;
    return a->weight != b->weight ? (a->weight < b->weight) - (a->weight > b->weight)
                                  : (a->id > b->id) - (a->id < b->id);
}

// Its site is that of the item nearest the middle, whose place on the grid is known.
static SphereItem find_bounds(const SphereItem *items, uint32_t count, Vec3 middle, Body body)
{
    SphereItem bounds = items[0];
    double least = INFINITY;
    for (const SphereItem *item = items; item < items + count; item++) {
        const Vec3 offset = vec3_sub(item->site.up, middle);
        if (vec3_dot(offset, offset) < least) {
            least = vec3_dot(offset, offset);
            bounds.site = item->site;
        }
        if (heaviest_first(item, &bounds) < 0) {
            bounds.weight = item->weight;
            bounds.id = item->id;
        }
        bounds.above_m = max_f32(bounds.above_m, item->above_m);
    }
    for (const SphereItem *item = items; item < items + count; item++)
        bounds.radius_m =
            max_f32(bounds.radius_m,
                    (float)(1.01 * body.radius_m * vec3_distance(item->site.up, bounds.site.up)) +
                        item->radius_m);
    return bounds;
}

static void build(SphereTree *tree, size_t index, Body body, uint32_t most_in_leaf, int32_t depth)
{
    const uint32_t first = tree->nodes.items[index].first, count = tree->nodes.items[index].count;
    SphereItem *items = tree->items.items + first;
    Vec3 low = items->site.up, high = low;
    for (uint32_t i = 1; i < count; i++) {
        const Vec3 up = items[i].site.up;
        low = (Vec3){fmin(low.x, up.x), fmin(low.y, up.y), fmin(low.z, up.z)};
        high = (Vec3){fmax(high.x, up.x), fmax(high.y, up.y), fmax(high.z, up.z)};
    }
    const Vec3 size = vec3_sub(high, low), middle = vec3_along(low, size, 0.5);
    tree->nodes.items[index].bounds = find_bounds(items, count, middle, body);
    if (count <= most_in_leaf) {
        qsort(items, count, sizeof *items, heaviest_first);
        return;
    }
    const int32_t axis = size.x >= fmax(size.y, size.z) ? 0 : size.y >= size.z ? 1 : 2;
    uint32_t lower = 0;
    for (uint32_t i = 0; i < count; i++) {
        if (coordinate(items[i].site.up, axis) < coordinate(middle, axis)) {
            const SphereItem kept = items[i];
            items[i] = items[lower];
            items[lower++] = kept;
        }
    }
    lower = lower == 0 || lower == count || depth >= DEEPEST_BY_PLACE ? count / 2 : lower;
    const uint32_t children = tree->nodes.items[index].children = (uint32_t)tree->nodes.count;
    LIST_PUSH(tree->nodes, (SphereNode){.first = first, .count = lower});
    LIST_PUSH(tree->nodes, (SphereNode){.first = first + lower, .count = count - lower});
    build(tree, children, body, most_in_leaf, depth + 1);
    build(tree, children + 1, body, most_in_leaf, depth + 1);
}

SphereTree sphere_tree_build(SphereItems items, Body body, uint32_t most_in_leaf)
{
    SphereTree tree = {.items = items};
    if (items.count) {
        LIST_PUSH(tree.nodes, (SphereNode){.count = (uint32_t)items.count});
        build(&tree, 0, body, most_in_leaf, 0);
    }
    return tree;
}

SphereTree sphere_tree_of_features(const MapLayer *layer, FeatureKind kind, const Grid *grid,
                                   uint32_t most_in_leaf)
{
    Locator locator = locator_make(grid);
    SphereItems items = {0};
    for (uint32_t i = 0; i < layer->set.features.count; i++) {
        const Feature *feature = &layer->set.features.items[i];
        if (feature->kind != kind || feature->fills.count == 0)
            continue;
        const Slice outside = layer->set.paths.items[feature->paths.first];
        double radius_m;
        const Site middle =
            sites_bound(&locator, layer->sites + outside.first, outside.count, &radius_m);
        const float above_m = kind == FEATURE_BUILDING ? feature->height_m : 0;
        // An outline that runs round a third of the planet may hold what is further off than
        // itself.
        radius_m = radius_m > grid->body.radius_m ? 2 * grid->body.radius_m : radius_m;
        if (locator_is_near(&locator, middle.up, radius_m))
            LIST_PUSH(items, (SphereItem){middle, (float)radius_m, above_m,
                                          max_f32((float)(1.4 * radius_m), above_m), i});
    }
    return sphere_tree_build(items, grid->body, most_in_leaf);
}

void sphere_tree_free(SphereTree *tree)
{
    free(tree->items.items);
    free(tree->nodes.items);
    *tree = (SphereTree){0};
}

double sphere_distance_m(const SphereItem *sphere, Drape *drape)
{
    const Peg peg = drape_peg(drape, sphere->site);
    return drape_distance_m(drape, &peg, sphere->radius_m, sphere->above_m);
}

typedef struct {
    const SphereTree *tree;
    Drape *drape;
    double least_per_m;
    LeafVisitor *visit;
    void *context;
} Walk;

static void walk_node(const Walk *walk, const SphereNode *node, double distance_m)
{
    if (isinf(distance_m) || node->bounds.weight <= walk->least_per_m * distance_m)
        return;
    if (!node->children) {
        walk->visit(walk->context, node, distance_m);
        return;
    }
    const SphereNode *children = walk->tree->nodes.items + node->children;
    const double distances_m[2] = {sphere_distance_m(&children[0].bounds, walk->drape),
                                   sphere_distance_m(&children[1].bounds, walk->drape)};
    const int32_t nearer = distances_m[1] < distances_m[0];
    walk_node(walk, &children[nearer], distances_m[nearer]);
    walk_node(walk, &children[1 - nearer], distances_m[1 - nearer]);
}

void sphere_tree_visit(const SphereTree *tree, Drape *drape, double least_per_m, LeafVisitor *visit,
                       void *context)
{
    if (tree->nodes.count)
        walk_node(&(Walk){tree, drape, least_per_m, visit, context}, tree->nodes.items,
                  sphere_distance_m(&tree->nodes.items->bounds, drape));
}
