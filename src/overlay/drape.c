#include "overlay/drape.h"

// Ground rises by no more than this over a distance, cliffs apart.
#define STEEPEST 2.0
// Room for the width of a line or the half of a label, at the picture's edge.
#define MARGIN_DEG 0.5
// Where buildings stand, what lies just behind them must not show through.
#define NEARER 0.97
#define NEARER_BY_SOLIDS 0.99

Drape drape_for(const OverlayView *view, const DrawList *list)
{
    const Ground *ground = &view->frame->ground;
    const Camera *camera = &list->camera;
    return (Drape){.ground = ground,
                   .camera = camera,
                   .cursor = ground_cursor_make(ground),
                   .locator = locator_make(&ground->info->grid),
                   .view = camera_frustum(camera, MARGIN_DEG),
                   .pixel = 2 * camera->tan_x / camera->lens.width,
                   .near_m = list->near_m,
                   .nearer = view->has_solids ? NEARER_BY_SOLIDS : NEARER};
}

Drape drape_for_many(const OverlayView *view, const DrawList *list)
{
    Drape drape = drape_for(view, list);
    if (!view->ridges->surveyed)
        ridges_survey(view->ridges, drape.ground, drape.camera);
    drape.ridges = view->ridges;
    return drape;
}

Vec3 drape_position(const Drape *drape, Site site, double height_m)
{
    return body_position(drape->camera->body, site.up, height_m * drape->ground->exaggeration);
}

Peg drape_peg(Drape *drape, Site site)
{
    const TerrainInfo *info = drape->ground->info;
    const bool located = !isnan(site.point.x);
    double height_m = ground_cursor_height_m(&drape->cursor, site.point);
    const bool grounded = !isnan(height_m);
    if (!grounded && located)
        height_m = ground_height_m(drape->ground, grid_nearest(&info->grid, site.point));
    height_m = isnan(height_m) ? info->height_range_m[0] : height_m;
    return (Peg){site, height_m, drape_position(drape, site, height_m), grounded};
}

Vec3 drape_project(const Drape *drape, Vec3 position)
{
    const Vec3 seen = camera_project(drape->camera, position);
    return (Vec3){seen.x, seen.y, seen.z > drape->near_m ? drape->nearer * seen.z : 0};
}

// Whether the planet itself is in the way of everything within `reach_m` of a position.
static bool is_under_horizon(const Drape *drape, Vec3 position, double distance_m, double reach_m)
{
    const Body body = drape->camera->body;
    const double inner_m =
        body.radius_m * (1 - body.flattening) +
        fmin(drape->ground->info->height_range_m[0], 0) * drape->ground->exaggeration;
    if (distance_m < 0.02 * inner_m)
        return false;
    const double eye_m = vec3_length(drape->camera->eye), top_m = vec3_length(position) + reach_m;
    return distance_m > sqrt(fmax(eye_m * eye_m - inner_m * inner_m, 0)) +
                            sqrt(fmax(top_m * top_m - inner_m * inner_m, 0));
}

double drape_distance_m(const Drape *drape, const Peg *peg, double radius_m, double above_m)
{
    const double *range_m = drape->ground->info->height_range_m,
                 exaggeration = drape->ground->exaggeration;
    if (!peg->grounded && !locator_is_near(&drape->locator, peg->site.up, radius_m))
        return INFINITY;
    const double relief_m = peg->grounded ? STEEPEST * radius_m : INFINITY;
    const double down_m = clamp(peg->height_m - range_m[0], 0, relief_m) * exaggeration,
                 up_m = (clamp(range_m[1] - peg->height_m, 0, relief_m) + above_m) * exaggeration;
    const Vec3 ends[2] = {vec3_along(peg->position, peg->site.up, -down_m),
                          vec3_along(peg->position, peg->site.up, up_m)};
    if (!frustum_sees_hull(&drape->view, ends, 2, radius_m) ||
        (drape->ridges && ridges_hide(drape->ridges, ends[1], radius_m)))
        return INFINITY;
    const Vec3 to_eye = vec3_sub(drape->camera->eye, peg->position);
    const double distance_m =
        vec3_length(vec3_along(to_eye, peg->site.up,
                               -clamp(vec3_dot(to_eye, peg->site.up), -down_m, up_m))) -
        radius_m;
    return is_under_horizon(drape, peg->position, distance_m, radius_m + up_m)
               ? INFINITY
               : fmax(distance_m, drape->near_m);
}

// It walks from the point towards the eye, as far as there may be ground that high. Each step is as
// long as the ground could not cross the ray in, but no shorter than a few pixels.
bool drape_can_see(Drape *drape, Site site, double height_m, double spared_m)
{
    enum { SHORTEST_STEP_PIXELS = 8 };
    const Grid *grid = &drape->ground->info->grid;
    const double exaggeration = drape->ground->exaggeration, bend = 0.5 / grid->body.radius_m;
    const Vec3 from = drape_position(drape, site, height_m),
               ray = vec3_sub(drape->camera->eye, from);
    const double range_m = vec3_length(ray), rise = vec3_dot(ray, site.up) / range_m;
    if (is_under_horizon(drape, from, range_m, 0))
        return false;
    // The ray is `rise` * s + `curve` * s * s higher after s metres.
    const double curve = fmax(bend * (1 - rise * rise), 1e-18),
                 room_m = fmax(drape->ground->info->height_range_m[1] - height_m, 0) * exaggeration;
    const double far_m =
        fmin((sqrt(rise * rise + 4 * curve * room_m) - rise) / (2 * curve), 0.995 * range_m);
    if (far_m <= spared_m)
        return true;
    double ignored_m;
    GridPoint end = grid_locate(
        grid, body_locate(grid->body, vec3_along(from, ray, far_m / range_m), &ignored_m));
    end.x = grid_unwrap(grid, end.x, site.point.x);
    const bool wraps = grid_wraps(grid);
    double way_m = spared_m;
    while (way_m < far_m) {
        GridPoint point = {mix(site.point.x, end.x, way_m / far_m),
                           mix(site.point.y, end.y, way_m / far_m)};
        point.x = wraps ? grid_nearest(grid, point).x : point.x;
        const double gap_m =
            (height_m - ground_cursor_height_m(&drape->cursor, point)) * exaggeration +
            way_m * (rise + curve * way_m);
        if (gap_m < 0)
            return false;
        way_m += fmax(isnan(gap_m) ? far_m / 32 : gap_m / exaggeration,
                      SHORTEST_STEP_PIXELS * drape->pixel * fmax(range_m - way_m, 0.1 * range_m));
    }
    return true;
}
