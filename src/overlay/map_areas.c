// Triangles are halved until they follow the ground. Whether an edge is halved depends on that edge
// alone, so the triangles on its two sides agree, and the wash has no cracks or double seams.
#include "overlay/map_areas.h"

#include "overlay/sphere_tree.h"

enum { MOST_IN_LEAF = 8, DEEPEST_HALVING = 80 };
// In pixels: how far an outline and the ground may be missed; the lengths between which an edge is
// halved only if the ground bends it; and the smallest area that shows.
#define OUTLINE_TOLERANCE 0.7
#define GROUND_TOLERANCE 1.2
#define SHORTEST_EDGE 7.0
#define LONGEST_EDGE 56.0
#define RIM_EDGE 2.5
#define SMALLEST 2.0

typedef struct {
    Overlay overlay;
    MapSheet sheet;
    SphereTree tree; // of features, weighted by their sizes
    LIST(uint32_t) seen;
} MapAreas;

typedef struct {
    Peg peg;
    Vec3 seen;
    double range_m;
} Pin;

// An edge that has been judged. It has a middle if it is to be halved.
typedef struct {
    double length_m;
    bool halved;
    Pin middle;
} Edge;

typedef struct {
    MapAreas *areas;
    Drape drape;
    Shapes *shapes;
    Ink ink;
} Canvas;

static Pin pin_at(Canvas *canvas, Site site)
{
    const Peg peg = drape_peg(&canvas->drape, site);
    return (Pin){peg, drape_project(&canvas->drape, peg.position),
                 vec3_distance(peg.position, canvas->drape.camera->eye)};
}

static Edge judge(Canvas *canvas, const Pin *a, const Pin *b)
{
    // Both sides must round alike.
    const Vec3 p = a->peg.site.up, q = b->peg.site.up;
    if (p.x != q.x ? p.x > q.x : p.y != q.y ? p.y > q.y : p.z > q.z) {
        const Pin *kept = a;
        a = b;
        b = kept;
    }
    Drape *drape = &canvas->drape;
    Edge edge;
    edge.length_m = drape->camera->body.radius_m * vec3_distance(a->peg.site.up, b->peg.site.up);
    const double pixel_m =
        drape->pixel * fmax(fmin(a->range_m, b->range_m) - edge.length_m / 2, drape->near_m);
    const bool on_rim = a->peg.grounded != b->peg.grounded;
    if (!(edge.halved = edge.length_m > (on_rim ? RIM_EDGE : SHORTEST_EDGE) * pixel_m))
        return edge;
    edge.middle = pin_at(canvas, site_between(&drape->locator, a->peg.site, b->peg.site, 0.5));
    const double bend_m = fabs(edge.middle.peg.height_m - (a->peg.height_m + b->peg.height_m) / 2);
    edge.halved = on_rim || edge.middle.peg.grounded != a->peg.grounded ||
                  edge.length_m > LONGEST_EDGE * pixel_m ||
                  bend_m * drape->ground->exaggeration > GROUND_TOLERANCE * pixel_m;
    return edge;
}

// Ground that faces away is behind a crest, where the depth test would be too lenient with it.
static void add_triangle(Canvas *canvas, const Pin *const pins[3])
{
    const Vec3 seen[3] = {pins[0]->seen, pins[1]->seen, pins[2]->seen};
    if (pins[0]->peg.grounded && pins[1]->peg.grounded && pins[2]->peg.grounded && seen[0].z > 0 &&
        seen[1].z > 0 && seen[2].z > 0 &&
        (seen[1].x - seen[0].x) * (seen[2].y - seen[0].y) <
            (seen[2].x - seen[0].x) * (seen[1].y - seen[0].y))
        shapes_triangle(canvas->shapes, seen, canvas->ink);
}

// Edge i runs from pin i to the next.
static void wash(Canvas *canvas, const Pin *const pins[3], const Edge *const edges[3],
                 int32_t depth)
{
    int32_t cut = -1;
    for (int32_t i = 0; i < 3; i++)
        cut = edges[i]->halved && (cut < 0 || edges[i]->length_m > edges[cut]->length_m) ? i : cut;
    if (cut < 0 || depth == DEEPEST_HALVING) {
        add_triangle(canvas, pins);
        return;
    }
    const Pin *a = pins[cut], *b = pins[(cut + 1) % 3], *apex = pins[(cut + 2) % 3],
              *middle = &edges[cut]->middle;
    const double reach_m =
        fmax(edges[cut]->length_m / 2, canvas->drape.camera->body.radius_m *
                                           vec3_distance(middle->peg.site.up, apex->peg.site.up));
    if (reach_m > LONGEST_EDGE / 2 * canvas->drape.pixel * middle->range_m &&
        isinf(drape_distance_m(&canvas->drape, &middle->peg, 1.05 * reach_m, 0)))
        return;
    const Edge first = judge(canvas, a, middle), second = judge(canvas, middle, b),
               across = judge(canvas, middle, apex);
    wash(canvas, (const Pin *[]){a, middle, apex},
         (const Edge *[]){&first, &across, edges[(cut + 2) % 3]}, depth + 1);
    wash(canvas, (const Pin *[]){middle, b, apex},
         (const Edge *[]){&second, edges[(cut + 1) % 3], &across}, depth + 1);
}

static void draw_area(Canvas *canvas, const SphereItem *item)
{
    const MapLayer *layer = canvas->areas->sheet.layer;
    const Feature *feature = &layer->set.features.items[item->id];
    const double pixel_m = canvas->drape.pixel * sphere_distance_m(item, &canvas->drape);
    if (item->weight <= SMALLEST * pixel_m)
        return;
    const Fill *fill = layer->set.fills.items + feature->fills.first,
               *coarsest = fill + feature->fills.count - 1;
    while (fill < coarsest && fill[1].tolerance_m <= OUTLINE_TOLERANCE * pixel_m)
        fill++;
    canvas->ink = sheet_fill_ink(canvas->areas->sheet, feature);
    for (uint32_t c = fill->corners.first; c < fill->corners.first + fill->corners.count; c += 3) {
        const uint32_t *corners = layer->set.corners.items + c;
        const Pin a = pin_at(canvas, layer->sites[corners[0]]);
        const double reach_m = canvas->drape.camera->body.radius_m *
                               fmax(vec3_distance(a.peg.site.up, layer->sites[corners[1]].up),
                                    vec3_distance(a.peg.site.up, layer->sites[corners[2]].up));
        if (isinf(drape_distance_m(&canvas->drape, &a.peg, 1.05 * reach_m, 0)))
            continue;
        const Pin b = pin_at(canvas, layer->sites[corners[1]]),
                  d = pin_at(canvas, layer->sites[corners[2]]);
        const Edge edges[3] = {judge(canvas, &a, &b), judge(canvas, &b, &d), judge(canvas, &d, &a)};
        wash(canvas, (const Pin *[]){&a, &b, &d}, (const Edge *[]){&edges[0], &edges[1], &edges[2]},
             0);
    }
}

static void note_leaf(void *context, const SphereNode *leaf, double distance_m)
{
    Canvas *canvas = context;
    const SphereItem *items = canvas->areas->tree.items.items;
    for (uint32_t i = leaf->first; i < leaf->first + leaf->count &&
                                   items[i].weight > SMALLEST * canvas->drape.pixel * distance_m;
         i++)
        LIST_PUSH(canvas->areas->seen, i);
}

static int in_file_order(const void *first, const void *second, void *items)
{
    const uint32_t a = ((const SphereItem *)items)[*(const uint32_t *)first].id,
                   b = ((const SphereItem *)items)[*(const uint32_t *)second].id;
    return (a > b) - (a < b);
}

// Where areas overlap, the same one is on top from every side.
static void draw(Overlay *overlay, const OverlayView *view, DrawList *list)
{
    MapAreas *areas = (MapAreas *)overlay;
    if (areas->tree.nodes.count == 0)
        return;
    Canvas canvas = {areas, drape_for_many(view, list), &list->shapes, 0};
    areas->seen.count = 0;
    sphere_tree_visit(&areas->tree, &canvas.drape, SMALLEST * canvas.drape.pixel, note_leaf,
                      &canvas);
    if (areas->seen.count)
        qsort_r(areas->seen.items, areas->seen.count, sizeof(uint32_t), in_file_order,
                areas->tree.items.items);
    for (size_t i = 0; i < areas->seen.count; i++)
        draw_area(&canvas, &areas->tree.items.items[areas->seen.items[i]]);
}

static void destroy(Overlay *overlay, RenderBackend *backend)
{
    (void)backend;
    MapAreas *areas = (MapAreas *)overlay;
    sphere_tree_free(&areas->tree);
    free(areas->seen.items);
    free(areas);
}

Overlay *map_areas_create(MapSheet sheet, const Grid *grid)
{
    MapAreas *areas = NEW(MapAreas, 1);
    *areas =
        (MapAreas){.overlay = {.rank = RANK_AREAS, .draw = draw, .destroy = destroy},
                   .sheet = sheet,
                   .tree = sphere_tree_of_features(sheet.layer, FEATURE_AREA, grid, MOST_IN_LEAF)};
    return &areas->overlay;
}
