#include "overlay/map_points.h"

enum { MOST_IN_LEAF = 4 };
// In the page's units. Dots nearer together than the second are drawn as one.
#define RADIUS 2.8
#define CROWDED 12.0
// Among the labels of several maps, the earlier map's win a tie.
#define LATER_PRECEDENCE (-0.01)

#define RIM_INK 0x10151cc8U

typedef struct {
    Overlay overlay;
    MapSheet sheet;
    SphereTree tree;
} MapDots;

typedef struct {
    const MapDots *dots;
    Drape drape;
    Shapes *shapes;
    double radius, crowded;
} Canvas;

static Site site_of(const MapLayer *layer, const Feature *feature)
{
    return layer->sites[layer->set.paths.items[feature->paths.first].first];
}

LabelSet *map_labels_create(MapSheet sheet, const Grid *grid)
{
    const FeatureSet *set = &sheet.layer->set;
    LabelList labels = {0};
    for (const Feature *feature = set->features.items;
         feature < set->features.items + set->features.count; feature++) {
        if (feature->kind != FEATURE_POINT || !feature->text)
            continue;
        const Ink ink =
            sheet.layer->ink || feature->ink ? sheet_line_ink(sheet, feature) : TEXT_INK;
        LIST_PUSH(labels, (Label){site_of(sheet.layer, feature), set->texts.items + feature->text,
                                  feature->importance, feature->height_m, ink,
                                  (PointKind)feature->point_kind});
    }
    return label_set_create(labels, grid->body, LATER_PRECEDENCE * (double)sheet.number);
}

static void draw_dot(Canvas *canvas, const SphereItem *item)
{
    const MapSheet sheet = canvas->dots->sheet;
    const Feature *feature = &sheet.layer->set.features.items[item->id];
    const Peg peg = drape_peg(&canvas->drape, site_of(sheet.layer, feature));
    const Vec3 seen = drape_project(&canvas->drape, peg.position);
    if (!peg.grounded || seen.z <= 0)
        return;
    shapes_disc(canvas->shapes, seen, 1.4 * canvas->radius, RIM_INK);
    shapes_disc(canvas->shapes, seen, canvas->radius, sheet_line_ink(sheet, feature));
}

static void draw_node(Canvas *canvas, const SphereNode *node)
{
    const SphereTree *tree = &canvas->dots->tree;
    const double distance_m = sphere_distance_m(&node->bounds, &canvas->drape);
    if (isinf(distance_m))
        return;
    if (node->bounds.radius_m < canvas->crowded * canvas->drape.pixel * distance_m) {
        draw_dot(canvas, &node->bounds);
        return;
    }
    for (uint32_t i = 0; i < (node->children ? 2 : node->count); i++) {
        if (node->children)
            draw_node(canvas, &tree->nodes.items[node->children + i]);
        else
            draw_dot(canvas, &tree->items.items[node->first + i]);
    }
}

// A few dots are all drawn, however close they are. The more there are, the more are merged.
static void draw(Overlay *overlay, const OverlayView *view, DrawList *list)
{
    enum { FEW = 20000 };
    const MapDots *dots = (MapDots *)overlay;
    if (dots->tree.nodes.count == 0)
        return;
    Canvas canvas = {
        dots, drape_for_many(view, list), &list->shapes, page_length(view->page, RADIUS, 2),
        page_length(view->page, CROWDED, 6) * fmin((double)dots->tree.items.count / FEW, 1)};
    draw_node(&canvas, dots->tree.nodes.items);
}

static void destroy(Overlay *overlay, RenderBackend *backend)
{
    (void)backend;
    sphere_tree_free(&((MapDots *)overlay)->tree);
    free(overlay);
}

Overlay *map_dots_create(MapSheet sheet, const Grid *grid)
{
    const FeatureSet *set = &sheet.layer->set;
    SphereItems items = {0};
    for (uint32_t i = 0; i < set->features.count; i++) {
        const Feature *feature = &set->features.items[i];
        if (feature->kind == FEATURE_POINT && !feature->text &&
            site_is_inside(grid, site_of(sheet.layer, feature)))
            LIST_PUSH(items, (SphereItem){site_of(sheet.layer, feature), 0, 0,
                                          (float)(hash_add(0, i) >> 40), i});
    }
    MapDots *dots = NEW(MapDots, 1);
    *dots = (MapDots){{.rank = RANK_LINES, .draw = draw, .destroy = destroy},
                      sheet,
                      sphere_tree_build(items, grid->body, MOST_IN_LEAF)};
    return &dots->overlay;
}
