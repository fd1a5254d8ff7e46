#include "app/route.h"

#include "geo/track.h"

// The line is cut into steps of about this many of its own widths on screen.
#define STEP_WIDTHS 1.2
// It is tested for depth as if this much nearer, so that the mesh's own error does not bury it.
#define NEARER 0.96

#define LINE_INK 0xff4a1fffU
#define CASING_INK 0xffffffffU

static bool is_near(const Grid *grid, GridPoint point, Vec3 up)
{
    const GridPoint near = grid_nearest(grid, point);
    return hypot(near.x - point.x, near.y - point.y) <= 0.25 * max_i32(grid->width, grid->height) &&
           vec3_distance(grid_up(grid, point), up) < 1e-5;
}

bool route_read(const char *gpx_path, const Grid *grid, Route *route, Error *error)
{
    Track track = {0};
    bool ok = track_read(gpx_path, &track, error), broken = true;
    double along_m = 0;
    Vec3 last = {0, 0, 0};
    for (size_t i = 0; ok && i < track.count; i++) {
        const Vec3 up = earth_up(track.items[i].place);
        const GridPoint point = grid_locate(grid, up);
        const bool starts = broken || track.items[i].starts;
        if ((broken = !is_near(grid, point, up)))
            continue;
        along_m += route->count ? EARTH_RADIUS_M * vec3_distance(up, last) : 0;
        last = up;
        LIST_PUSH(*route, (RoutePoint){point, along_m, starts});
    }
    if (ok && along_m == 0) {
        const LatLon start = track.items[0].place,
                     centre = earth_lat_lon(grid_up(grid, grid_centre(grid)));
        ok = FAIL(error,
                  "%s does not cross the terrain: it starts at %.5f,%.5f, and the terrain's centre "
                  "is at %.5f,%.5f",
                  gpx_path, start.lat_deg, start.lon_deg, centre.lat_deg, centre.lon_deg);
    }
    free(track.items);
    return ok;
}

GridPoint route_point(const Route *route, double along_m)
{
    size_t low = 0, high = route->count - 1;
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        *(route->items[middle].along_m <= along_m ? &low : &high) = middle;
    }
    const RoutePoint *a = &route->items[low], *b = &route->items[high];
    const double share = clamp((along_m - a->along_m) / fmax(b->along_m - a->along_m, 1e-9), 0, 1);
    return (GridPoint){mix(a->point.x, b->point.x, share), mix(a->point.y, b->point.y, share)};
}

typedef struct {
    const Route *route;
    const Terrain *terrain;
    const Manifest *manifest;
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
    const double ground_m = terrain_height_m(laying->terrain, point),
                 height_m = isnan(ground_m) ? laying->manifest->height_range_m[0] : ground_m;
    return (Stop){along_m,
                  grid_position(&laying->manifest->grid, point, height_m * laying->exaggeration),
                  !isnan(ground_m)};
}

// Halving keeps the steps in place while the camera moves, so the line does not crawl.
static void lay(Laying *laying, Stop from, Stop to)
{
    const double *range_m = laying->manifest->height_range_m, length_m = to.along_m - from.along_m;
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

void route_sketch(const Route *route, const Terrain *terrain, const Manifest *manifest,
                  const Camera *camera, double exaggeration, double width, Sketch *sketch)
{
    Laying laying = {.route = route,
                     .terrain = terrain,
                     .manifest = manifest,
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
            sketch_line(sketch, laying.ends.items[i], laying.ends.items[i + 1],
                        core ? width : 1.6 * width, core ? LINE_INK : CASING_INK);
    free(laying.ends.items);
}
