#include "overlay/window_outlines.h"

// A line is cut into steps of about this many pixels.
#define STEP_PIXELS 6.0
// It is tested for depth as if this much nearer, so that the mesh's own error does not bury it.
#define NEARER 0.98

typedef struct {
    const Ground *ground;
    DrawList *list;
    Frustum view;
    Horizon horizon;
    double width;
} Pen;

typedef struct {
    GridPoint point;
    Vec3 position;
    bool grounded;
} Stop;

static Stop stop_at(const Pen *pen, GridPoint point)
{
    const TerrainInfo *info = pen->ground->info;
    const double ground_m = ground_height_m(pen->ground, grid_nearest(&info->grid, point));
    const double height_m = isnan(ground_m) ? info->height_range_m[0] : ground_m;
    return (Stop){point, grid_position(&info->grid, point, height_m * pen->ground->exaggeration),
                  !isnan(ground_m)};
}

static void lay(const Pen *pen, Stop from, Stop to)
{
    const Camera *camera = &pen->list->camera;
    const Stop middle =
        stop_at(pen, (GridPoint){(from.point.x + to.point.x) / 2, (from.point.y + to.point.y) / 2});
    const double length_m =
        vec3_distance(from.position, middle.position) + vec3_distance(middle.position, to.position);
    if (!frustum_sees_sphere(&pen->view, middle.position, 2 * length_m) ||
        horizon_hides(&pen->horizon, middle.position, length_m,
                      pen->ground->info->height_range_m[1] * pen->ground->exaggeration))
        return;
    const double pixel_m =
        vec3_distance(middle.position, camera->eye) * 2 * camera->tan_x / camera->lens.width;
    const Vec3 a = camera_project(camera, from.position), b = camera_project(camera, to.position);
    if (length_m > STEP_PIXELS * pen->width * pixel_m &&
        hypot(to.point.x - from.point.x, to.point.y - from.point.y) > 0.01) {
        lay(pen, from, middle);
        lay(pen, middle, to);
    } else if (from.grounded && to.grounded && a.z > 0 && b.z > 0) {
        shapes_line(&pen->list->shapes, (Vec3){a.x, a.y, NEARER * a.z},
                    (Vec3){b.x, b.y, NEARER * b.z}, pen->width, 0xffffffffU);
    }
}

void window_outlines_draw(const Frame *frame, DrawList *list)
{
    const Grid *grid = &frame->ground.info->grid;
    const Pen pen = {&frame->ground, list, camera_frustum(&list->camera, 0.5),
                     terrain_horizon(frame->ground.info, &list->camera, frame->ground.exaggeration),
                     fmax(list->camera.lens.height / 480.0, 1.5)};
    for (int32_t w = 0; frame->windows && w < frame->windows->count; w++) {
        const Area c = frame->windows->nested[w].centre;
        const double width = c.right - c.left, height = c.bottom - c.top;
        // A window that goes round the planet would meet itself.
        const double spare = fmin(width, (grid->width - width) / 2);
        const Area all = {
            grid_wraps(grid) ? c.left - spare : fmax(c.left - width, grid_first(grid).x),
            fmax(c.top - height, grid_first(grid).y),
            grid_wraps(grid) ? c.right + spare : fmin(c.right + width, grid_last(grid).x),
            fmin(c.bottom + height, grid_last(grid).y)};
        for (int32_t i = -1; i < 3 && all.left < all.right && all.top < all.bottom; i++) {
            const double x = c.left + i * width, y = c.top + i * height;
            if (x >= all.left && x <= all.right && (spare > 0 || !grid_wraps(grid)))
                lay(&pen, stop_at(&pen, (GridPoint){x, all.top}),
                    stop_at(&pen, (GridPoint){x, all.bottom}));
            if (y >= all.top && y <= all.bottom)
                lay(&pen, stop_at(&pen, (GridPoint){all.left, y}),
                    stop_at(&pen, (GridPoint){all.right, y}));
        }
    }
}
