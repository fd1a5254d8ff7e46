#include "overlay/map_lines.h"

#include "overlay/line_tree.h"
#include "overlay/sphere_tree.h"

enum { MOST_IN_LEAF = 8 };
// In the page's units.
#define LINE_WIDTH 2.4
#define OUTLINE_WIDTH 1.7
// In pixels. A line shorter than the first is left out, and comes in fully by the second.
#define SMALLEST 1.0
#define SMALL 3.0

typedef struct {
    Slice vertices;
    Ink ink;
    float width;
} Path;

typedef struct {
    Overlay overlay;
    LIST(Path) paths;
    LineTree lines;
    SphereTree tree; // weighted by their sizes
    Strokes strokes;
} MapLines;

typedef struct {
    MapLines *lines;
    Drape drape;
    const Page *page;
    Shapes *shapes;
} Canvas;

static void draw_leaf(void *context, const SphereNode *leaf, double distance_m)
{
    Canvas *canvas = context;
    MapLines *lines = canvas->lines;
    const SphereItem *item = lines->tree.items.items + leaf->first, *end = item + leaf->count;
    for (; item < end && item->weight > SMALLEST * canvas->drape.pixel * distance_m; item++) {
        const double pixels =
            item->weight / (canvas->drape.pixel * sphere_distance_m(item, &canvas->drape));
        if (pixels <= SMALLEST)
            continue;
        const Path *path = &lines->paths.items[item->id];
        const size_t first = path->vertices.first, last = first + path->vertices.count - 1;
        strokes_clear(&lines->strokes);
        line_tree_lay(&lines->lines, first, last, 0, (double)last, &canvas->drape, &lines->strokes);
        strokes_draw(&lines->strokes, canvas->shapes,
                     page_length(canvas->page, path->width, fmin(path->width, 1.5)),
                     ink_faded(path->ink, (pixels - SMALLEST) / (SMALL - SMALLEST)));
    }
}

static void draw(Overlay *overlay, const OverlayView *view, DrawList *list)
{
    if (((MapLines *)overlay)->paths.count == 0)
        return;
    Canvas canvas = {(MapLines *)overlay, drape_for_many(view, list), view->page, &list->shapes};
    sphere_tree_visit(&canvas.lines->tree, &canvas.drape, SMALLEST * canvas.drape.pixel, draw_leaf,
                      &canvas);
}

static void destroy(Overlay *overlay, RenderBackend *backend)
{
    (void)backend;
    MapLines *lines = (MapLines *)overlay;
    sphere_tree_free(&lines->tree);
    strokes_free(&lines->strokes);
    free(lines->lines.spans);
    free(lines->paths.items);
    free(lines);
}

Overlay *map_lines_create(MapSheet sheet, const Grid *grid)
{
    const FeatureSet *set = &sheet.layer->set;
    MapLines *lines = NEW(MapLines, 1);
    *lines = (MapLines){.overlay = {.rank = RANK_LINES, .draw = draw, .destroy = destroy},
                        .lines = {sheet.layer->sites, NULL, NEW(LineSpan, set->vertices.count)}};
    Locator locator = locator_make(grid);
    SphereItems items = {0};
    for (const Feature *feature = set->features.items;
         feature < set->features.items + set->features.count; feature++) {
        const bool is_line = feature->kind == FEATURE_LINE;
        for (uint32_t i = 0; i < feature->paths.count && (is_line || feature->kind == FEATURE_AREA);
             i++) {
            const Slice vertices = set->paths.items[feature->paths.first + i];
            double radius_m;
            const Site middle = sites_bound(&locator, sheet.layer->sites + vertices.first,
                                            vertices.count, &radius_m);
            if (!locator_is_near(&locator, middle.up, radius_m))
                continue;
            line_tree_build(&lines->lines, grid->body, vertices.first,
                            vertices.first + vertices.count - 1);
            LIST_PUSH(items, (SphereItem){middle, (float)radius_m, 0, (float)(2 * radius_m),
                                          (uint32_t)lines->paths.count});
            const double width = feature->width > 0 ? feature->width
                                 : is_line          ? LINE_WIDTH
                                                    : OUTLINE_WIDTH;
            LIST_PUSH(lines->paths, (Path){vertices, sheet_line_ink(sheet, feature), (float)width});
        }
    }
    lines->tree = sphere_tree_build(items, grid->body, MOST_IN_LEAF);
    return &lines->overlay;
}
