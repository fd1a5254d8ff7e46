#include "overlay/track_line.h"

// A track looks the same at every size of picture.
#define TRACKS_PER_HEIGHT 220.0
// The line is cut into steps of about this many of its own widths on screen.
#define STEP_WIDTHS 1.2
// It is tested for depth as if this much nearer, so that the mesh's own error does not bury it.
#define NEARER 0.96

#define LINE_INK 0xff4a1fffU
#define CASING_INK 0xffffffffU

typedef struct {
    Overlay overlay;
    const Route *route;
} TrackLine;

typedef struct {
    const Route *route;
    const Ground *ground;
    const Camera *camera;
    Frustum view;
    double exaggeration, step_per_metre;
    LIST(Vec3) ends; // of the steps, in the picture
} Laying;

typedef struct {
    double along_m;
    Vec3 position;
    bool grounded;
} Stop;

static Stop stop_at(const Laying *laying, double along_m)
{
    const GridPoint point = route_point(laying->route, along_m);
    const double ground_m = ground_height_m(laying->ground, point),
                 height_m = isnan(ground_m) ? laying->ground->info->height_range_m[0] : ground_m;
    return (Stop){
        along_m, grid_position(&laying->ground->info->grid, point, height_m * laying->exaggeration),
        !isnan(ground_m)};
}

// Halving keeps the steps in place while the camera moves, so the line does not crawl.
static void lay(Laying *laying, Stop from, Stop to)
{
    const double *range_m = laying->ground->info->height_range_m,
                 length_m = to.along_m - from.along_m;
    const double climb_m =
        from.grounded ? fmin(2 * length_m, range_m[1] - range_m[0]) : range_m[1] - range_m[0];
    if (!frustum_sees_sphere(&laying->view, from.position,
                             length_m + climb_m * laying->exaggeration))
        return;
    if (length_m >
        0.01 + laying->step_per_metre * vec3_distance(from.position, laying->camera->eye)) {
        const Stop middle = stop_at(laying, (from.along_m + to.along_m) / 2);
        lay(laying, from, middle);
        lay(laying, middle, to);
        return;
    }
    const Vec3 a = camera_project(laying->camera, from.position),
               b = camera_project(laying->camera, to.position);
    if (from.grounded && to.grounded && a.z > 0 && b.z > 0) {
        LIST_PUSH(laying->ends, (Vec3){a.x, a.y, NEARER * a.z});
        LIST_PUSH(laying->ends, (Vec3){b.x, b.y, NEARER * b.z});
    }
}

static void draw(Overlay *overlay, const OverlayView *view, DrawList *list)
{
    const Route *route = ((TrackLine *)overlay)->route;
    const Camera *camera = &list->camera;
    const double exaggeration = view->frame->ground.exaggeration,
                 width = fmax(camera->lens.height / TRACKS_PER_HEIGHT, 2);
    Laying laying = {.route = route,
                     .ground = &view->frame->ground,
                     .camera = camera,
                     .view = camera_frustum(camera, 0.5),
                     .exaggeration = exaggeration,
                     .step_per_metre = STEP_WIDTHS * width * 2 * camera->tan_x /
                                       camera->lens.width / fmax(sqrt(exaggeration), 1)};
    for (size_t first = 0, next = 1; next <= route->count; next++) {
        if (next < route->count && !route->items[next].starts)
            continue;
        lay(&laying, stop_at(&laying, route->items[first].along_m),
            stop_at(&laying, route->items[next - 1].along_m));
        first = next;
    }
    for (int32_t core = 0; core < 2; core++)
        for (size_t i = 0; i < laying.ends.count; i += 2)
            shapes_line(&list->shapes, laying.ends.items[i], laying.ends.items[i + 1],
                        core ? width : 1.6 * width, core ? LINE_INK : CASING_INK);
    free(laying.ends.items);
}

static void destroy(Overlay *overlay, RenderBackend *backend)
{
    (void)backend;
    free(overlay);
}

Overlay *track_line_create(const Route *route)
{
    TrackLine *line = NEW(TrackLine, 1);
    *line = (TrackLine){{.rank = RANK_TRACKS, .draw = draw, .destroy = destroy}, route};
    return &line->overlay;
}
