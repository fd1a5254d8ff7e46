#include "overlay/route.h"

#include "base/numbers.h"
#include "geo/track.h"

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
        const Vec3 up = up_at(track.items[i].place);
        const GridPoint point = grid_locate(grid, up);
        const bool starts = broken || track.items[i].starts;
        if ((broken = !is_near(grid, point, up)))
            continue;
        along_m += route->count ? grid->body.radius_m * vec3_distance(up, last) : 0;
        last = up;
        LIST_PUSH(*route, (RoutePoint){point, along_m, starts});
    }
    if (ok && along_m == 0) {
        const LatLon start = track.items[0].place,
                     centre = lat_lon_of(grid_up(grid, grid_centre(grid)));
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
