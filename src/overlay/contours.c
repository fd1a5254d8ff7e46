// The ground in view is cut into square tiles of about one size on the screen, and each tile is
// traced by marching squares.
#include "overlay/contours.h"

#include "overlay/drape.h"

enum { CELLS = 16, POINTS = CELLS + 1, FINEST_TILE_LEVEL = 1 };
// In pixels: the widest tile; and how far apart lines are when they start to fade, and when they
// are gone. That is judged by distance alone, which is steady, but gentle ground keeps them further
// out.
#define WIDEST_TILE 150.0
#define FADING_SPACING 3.0
#define GONE_SPACING 1.5
#define GENTLE_SPACING 6.0
// In the page's units.
#define THIN 1.0
#define HEAVY 1.8
// Within this share of the planet's radius, the vertical changes evenly across a tile.
#define FLAT_SHARE 3e-4

typedef struct {
    Overlay overlay;
    double interval_m;
} Contours;

typedef struct {
    Drape drape;
    const Grid *grid;
    const Page *page;
    Shapes *shapes;
    double interval_m;
} Canvas;

typedef struct {
    double height_m; // NaN where there is nothing to trace
    Vec3 seen;
    bool hidden;
} Post;

static Vec3 crossing(const Post *a, const Post *b, double height_m)
{
    return vec3_along(a->seen, vec3_sub(b->seen, a->seen),
                      (height_m - a->height_m) / (b->height_m - a->height_m));
}

// The posts run round the cell.
static void trace(Canvas *canvas, const Post *const posts[4], double height_m, double width,
                  Ink ink)
{
    Vec3 ends[4];
    int32_t count = 0;
    for (int32_t i = 0; i < 4; i++)
        if ((posts[i]->height_m < height_m) != (posts[(i + 1) % 4]->height_m < height_m))
            ends[count++] = crossing(posts[i], posts[(i + 1) % 4], height_m);
    // At a saddle, the middle says which corners are joined.
    const double middle_m =
        (posts[0]->height_m + posts[1]->height_m + posts[2]->height_m + posts[3]->height_m) / 4;
    const int32_t turn = count == 4 && (middle_m < height_m) != (posts[0]->height_m < height_m);
    for (int32_t i = 0; i + 1 < count; i += 2)
        shapes_segment(canvas->shapes, ends[i + turn], ends[(i + turn + 1) % count], width, ink);
}

// `turning` is the sign of a cell's area on the screen when it faces the eye.
static void trace_cell(Canvas *canvas, const Post *const posts[4], double turning)
{
    if (posts[0]->hidden && posts[1]->hidden && posts[2]->hidden && posts[3]->hidden)
        return;
    double low_m = posts[0]->height_m, high_m = low_m;
    for (int32_t i = 1; i < 4; i++) {
        low_m = posts[i]->height_m < low_m ? posts[i]->height_m : low_m;
        high_m = posts[i]->height_m > high_m ? posts[i]->height_m : high_m;
    }
    const Vec3 p = vec3_sub(posts[2]->seen, posts[0]->seen),
               q = vec3_sub(posts[3]->seen, posts[1]->seen);
    const double rise_p = posts[2]->height_m - posts[0]->height_m,
                 rise_q = posts[3]->height_m - posts[1]->height_m,
                 area = turning * (p.x * q.y - p.y * q.x);
    if (isnan(rise_p + rise_q) || area <= 0 ||
        floor(high_m / canvas->interval_m) * canvas->interval_m <= low_m)
        return;
    const double x = rise_p * q.y - rise_q * p.y, y = rise_q * p.x - rise_p * q.x,
                 density = canvas->page->density;
    // Pixels, as they are seen, from one metre of height to the next.
    const double per_m =
        fmax(canvas->drape.ground->exaggeration / (canvas->drape.pixel * posts[0]->seen.z),
             area / sqrt(x * x + y * y + 1e-30) * GONE_SPACING / GENTLE_SPACING) /
        density;
    double step_m = canvas->interval_m;
    while (step_m * per_m <= GONE_SPACING)
        step_m *= CONTOURS_PER_INDEX;
    const double faint =
        clamp((step_m * per_m - GONE_SPACING) / (FADING_SPACING - GONE_SPACING), 0, 1);
    const int64_t first = (int64_t)floor(low_m / step_m) + 1;
    for (int64_t line = first; (double)line * step_m <= high_m && line < first + 256; line++) {
        const bool index = line % CONTOURS_PER_INDEX == 0,
                   heavy = index || step_m > canvas->interval_m;
        const double weight =
            heavy ? clamp(CONTOURS_PER_INDEX * canvas->interval_m * per_m / (4 * FADING_SPACING), 0,
                          1)
                  : 0;
        trace(canvas, posts, (double)line * step_m,
              page_length(canvas->page, mix(THIN, HEAVY, weight), mix(0.8, 1.4, weight)),
              ink_faded(CONTOUR_INK, mix(0.55, 0.8, weight) * (index ? 1 : faint)));
    }
}

static void trace_tile(Canvas *canvas, GridPoint corner, double side, const Vec3 ups[4], bool flat)
{
    Post posts[POINTS * POINTS];
    for (int32_t i = 0; i < POINTS * POINTS; i++) {
        const int32_t column = i % POINTS, row = i / POINTS;
        const double u = (double)column / CELLS, v = (double)row / CELLS;
        Site site = {.point = {corner.x + u * side, corner.y + v * side}};
        posts[i] = (Post){.height_m = ground_cursor_height_m(&canvas->drape.cursor, site.point)};
        if (isnan(posts[i].height_m))
            continue;
        const Vec3 top = vec3_along(ups[0], vec3_sub(ups[1], ups[0]), u),
                   bottom = vec3_along(ups[2], vec3_sub(ups[3], ups[2]), u);
        site.up = flat ? vec3_unit(vec3_along(top, vec3_sub(bottom, top), v))
                       : grid_up(canvas->grid, site.point);
        const Vec3 position = drape_position(&canvas->drape, site, posts[i].height_m);
        posts[i].seen = drape_project(&canvas->drape, position);
        posts[i].hidden = ridges_hide(canvas->drape.ridges, position, 0);
        posts[i].height_m = posts[i].seen.z > 0 ? posts[i].height_m : NAN;
    }
    Vec3 across, down;
    const GridPoint inside =
        grid_nearest(canvas->grid, (GridPoint){corner.x + side / 2, corner.y + side / 2});
    grid_steps(canvas->grid, inside, &across, &down);
    const double turning =
        vec3_dot(vec3_cross(across, down), grid_up(canvas->grid, inside)) < 0 ? 1 : -1;
    for (int32_t y = 0; y < CELLS; y++)
        for (const Post *post = posts + at(0, y, POINTS); post < posts + at(CELLS, y, POINTS);
             post++)
            trace_cell(canvas, (const Post *[]){post, post + 1, post + POINTS + 1, post + POINTS},
                       turning);
}

static void visit(Canvas *canvas, GridPoint corner, int32_t level)
{
    const Grid *grid = canvas->grid;
    const double side = ldexp(1, level);
    const GridPoint first = grid_first(grid), last = grid_last(grid),
                    far = {corner.x + side, corner.y + side};
    if (far.x <= first.x || far.y <= first.y || corner.x >= last.x || corner.y >= last.y)
        return;
    // Only its part that has ground is measured.
    const GridPoint low = {fmax(corner.x, first.x), fmax(corner.y, first.y)},
                    high = {fmin(far.x, last.x), fmin(far.y, last.y)},
                    middle = {(low.x + high.x) / 2, (low.y + high.y) / 2};
    const Peg peg = drape_peg(&canvas->drape, (Site){grid_up(grid, middle), middle});
    const bool whole = high.x - low.x == side && high.y - low.y == side;
    Vec3 ups[4];
    double reach = 0;
    for (int32_t i = 0; i < 4; i++) {
        ups[i] = grid_up(grid, (GridPoint){i & 1 ? high.x : low.x, i & 2 ? high.y : low.y});
        reach = fmax(reach, vec3_distance(ups[i], peg.site.up));
    }
    const double radius_m = (reach > 0.3 ? 2 : 1.02 * reach) * grid->body.radius_m,
                 distance_m = drape_distance_m(&canvas->drape, &peg, radius_m, 0);
    if (isinf(distance_m))
        return;
    const double side_m = 1.4 * radius_m * side / fmax(high.x - low.x, high.y - low.y);
    if (level <= FINEST_TILE_LEVEL || side_m <= WIDEST_TILE * canvas->page->density *
                                                    canvas->drape.pixel *
                                                    (distance_m + radius_m / 2)) {
        trace_tile(canvas, corner, side, ups, whole && reach < FLAT_SHARE);
        return;
    }
    for (int32_t i = 0; i < 4; i++)
        visit(canvas, (GridPoint){corner.x + (i & 1) * side / 2, corner.y + (i >> 1) * side / 2},
              level - 1);
}

static void draw(Overlay *overlay, const OverlayView *view, DrawList *list)
{
    const Grid *grid = &view->frame->ground.info->grid;
    Canvas canvas = {drape_for_many(view, list), grid, view->page, &list->shapes,
                     ((Contours *)overlay)->interval_m};
    if (view->frame->ground.to)
        visit(&canvas, (GridPoint){0, 0}, ceil_i32(log2(max_i32(grid->width, grid->height))));
}

static void destroy(Overlay *overlay, RenderBackend *backend)
{
    (void)backend;
    free(overlay);
}

Overlay *contours_create(double interval_m)
{
    Contours *contours = NEW(Contours, 1);
    *contours = (Contours){{.rank = RANK_CONTOURS, .draw = draw, .destroy = destroy}, interval_m};
    return &contours->overlay;
}
