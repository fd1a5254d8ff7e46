#include "replay/relief.h"

#include "base/jobs.h"
#include "base/plane.h"
#include "source/region.h"
#include "wavelet/stitcher.h"

// A few dozen blocks in all, however long the tracks are.
enum { FINE_SIDE = 1024, WIDE_SIDE = 512 };
// Ground finer than this share of the camera's distance hides nothing.
#define FINEST_SHARE (1.0 / 200)
#define STANDING_CELL_M 4.0

static double cell_m(const Grid *grid, GridPoint point)
{
    Vec3 across, down;
    grid_steps(grid, grid_nearest(grid, point), &across, &down);
    return fmax(sqrt(vec3_length(across) * vec3_length(down)), 1e-6);
}

static bool read_map(const Source *source, GridPoint low, GridPoint high, double cells,
                     ReliefMap *map, Error *error)
{
    const Pyramid *pyramid = &source->info->layers[LAYER_HEIGHT].pyramid;
    map->level = clamp_i32(ceil_i32(log2(fmax(cells, 1))),
                           source->info->layers[LAYER_HEIGHT].finest_level, pyramid->levels);
    const Rect all = pyramid_level(pyramid, map->level);
    const double step = ldexp(1, map->level),
                 turn = grid_wraps(&source->info->grid) ? all.width : 0;
    const double first_x = clamp(low.x / step, -turn / 2, all.width - 1),
                 last_x = clamp(high.x / step, first_x,
                                fmin(all.width - 1 + 0.9 * turn, INT32_MAX / 2.0));
    const Rect wanted = map->samples =
        rect_spanning(floor_i32(first_x), floor_i32(clamp(low.y / step, 0, all.height - 1)),
                      ceil_i32(last_x), ceil_i32(clamp(high.y / step, 0, all.height - 1)));
    map->heights_m = NEW(float, rect_area(wanted));
    const RegionOptions options = {
        .kernels = kernels_select(true), .threads = processor_count(), .lenient = true};
    for (int32_t x = wanted.x; x <= rect_last_x(wanted);) {
        const int32_t own = x < 0 ? x + all.width : x % all.width;
        const Rect part = {own, wanted.y, min_i32(all.width - own, rect_last_x(wanted) - x + 1),
                           wanted.height};
        float *heights_m =
            region_read_masked(source, LAYER_HEIGHT, map->level, part, &options, error);
        if (!heights_m)
            return false;
        planes_paste(heights_m, (Rect){x, part.y, part.width, part.height}, 1, map->heights_m,
                     wanted);
        free(heights_m);
        x += part.width;
    }
    return true;
}

bool relief_read(const Source *source, GridPoint low, GridPoint high, double nearest_m,
                 Relief *relief, Error *error)
{
    const GridPoint middle = {(low.x + high.x) / 2, (low.y + high.y) / 2};
    *relief = (Relief){.grid = &source->info->grid, .middle_x = middle.x};
    const double size = fmax(high.x - low.x, high.y - low.y),
                 nearest = nearest_m / cell_m(relief->grid, middle);
    const double margins[2] = {0.03 * size + 0.3 * nearest, fmax(size, 2 * nearest)};
    for (int32_t i = 0; i < 2; i++) {
        const double margin = margins[i];
        if (!read_map(
                source, (GridPoint){low.x - margin, low.y - margin},
                (GridPoint){high.x + margin, high.y + margin},
                fmax((size + 2 * margin) / (i ? WIDE_SIDE : FINE_SIDE), FINEST_SHARE * nearest / 2),
                &relief->maps[i], error))
            return false;
    }
    return true;
}

void relief_free(Relief *relief)
{
    free(relief->maps[0].heights_m);
    free(relief->maps[1].heights_m);
    *relief = (Relief){0};
}

static double sample(const ReliefMap *map, GridPoint point)
{
    return plane_sample(map->heights_m, map->samples, ldexp(point.x, -map->level),
                        ldexp(point.y, -map->level));
}

bool relief_read_point(const Source *source, GridPoint point, double *height_m, Error *error)
{
    ReliefMap map = {0};
    const bool ok = read_map(source, point, point,
                             STANDING_CELL_M / 2 / cell_m(&source->info->grid, point), &map, error);
    *height_m = ok ? sample(&map, point) : NAN;
    free(map.heights_m);
    return ok;
}

double relief_height_m(const Relief *relief, GridPoint point)
{
    if (!site_is_inside(relief->grid, (Site){.point = point}))
        return NAN;
    point.x = grid_unwrap(relief->grid, point.x, relief->middle_x);
    const ReliefMap *fine = &relief->maps[0];
    const double x = ldexp(point.x, -fine->level) - fine->samples.x,
                 y = ldexp(point.y, -fine->level) - fine->samples.y;
    return sample(
        &relief->maps[x < 0 || y < 0 || x > fine->samples.width || y > fine->samples.height],
        point);
}

Lookout relief_lookout(const Relief *relief, Site site, double altitude_m, double exaggeration)
{
    Lookout lookout = {.site = site,
                       .position =
                           body_position(relief->grid->body, site.up, altitude_m * exaggeration),
                       .height_m = altitude_m * exaggeration,
                       .exaggeration = exaggeration,
                       .axes = axes_at(lat_lon_of(site.up))};
    Vec3 across, down;
    grid_steps(relief->grid, site.point, &across, &down);
    const double a = vec3_dot(across, lookout.axes.east), b = vec3_dot(across, lookout.axes.north),
                 c = vec3_dot(down, lookout.axes.east), d = vec3_dot(down, lookout.axes.north),
                 determinant = a * d - b * c;
    lookout.per_east = (GridPoint){d / determinant, -b / determinant};
    lookout.per_north = (GridPoint){-c / determinant, a / determinant};
    return lookout;
}

GridPoint lookout_point(const Lookout *lookout, double azimuth_deg, double distance_m)
{
    const double east_m = distance_m * sin(radians(azimuth_deg)),
                 north_m = distance_m * cos(radians(azimuth_deg));
    return (GridPoint){
        lookout->site.point.x + east_m * lookout->per_east.x + north_m * lookout->per_north.x,
        lookout->site.point.y + east_m * lookout->per_east.y + north_m * lookout->per_north.y};
}

double relief_horizon_deg(const Relief *relief, const Lookout *lookout, double azimuth_deg,
                          double distance_m)
{
    enum { STEPS = 40, FIRST_STEP = 4 };
    // Ground that is half a pixel higher hides nothing.
    const double raised_m = 0.0005 * distance_m;
    const GridPoint from = lookout->site.point,
                    to = lookout_point(lookout, azimuth_deg, distance_m);
    double slope = -INFINITY;
    for (int32_t step = FIRST_STEP; step <= STEPS; step++) {
        const double share = (double)(step * step) / (STEPS * STEPS), far_m = share * distance_m;
        const double ground_m = relief_height_m(
            relief, (GridPoint){mix(from.x, to.x, share), mix(from.y, to.y, share)});
        slope =
            fmax(slope, (ground_m * lookout->exaggeration - lookout->height_m - raised_m) / far_m -
                            far_m / (2 * relief->grid->body.radius_m));
    }
    return degrees(atan(slope));
}

double relief_clearance_deg(const Relief *relief, const Lookout *lookout, Vec3 eye)
{
    const Vec3 offset = vec3_sub(eye, lookout->position);
    const double level_m =
        hypot(vec3_dot(offset, lookout->axes.east), vec3_dot(offset, lookout->axes.north));
    // It looks a little past the eye, which is then clear of the ground behind it too.
    return degrees(atan2(vec3_dot(offset, lookout->axes.up), level_m)) -
           relief_horizon_deg(relief, lookout, axes_azimuth_deg(&lookout->axes, offset),
                              1.08 * level_m + 0.01);
}
