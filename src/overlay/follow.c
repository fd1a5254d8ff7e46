#include "overlay/follow.h"

#include "base/jobs.h"
#include "base/plane.h"
#include "source/region.h"

// The camera trails by a distance that suits the route. There are this many waypoints in that
// distance, and it takes this long.
enum { STEPS_PER_TRAIL = 8, MOST_STEPS = 20000, MAP_SIDE = 768 };
#define TRAIL_S 3.0
#define RISE 0.55 // of the camera over the point, in trails

enum { X, Y, HEADING, GROUND, ALTITUDE, CHANNELS };

typedef struct {
    const Grid *grid;
    int32_t count;
    double *channels[CHANNELS]; // of the point that is followed, and the camera's altitude
    double trail_m, cell_m[2];
    // The heights round the route:
    int32_t level;
    Rect samples;
    float *heights_m;
} Path;

// Three passes of a box come near a Gaussian. With `upwards` no value falls.
static void smooth(double *values, int32_t count, int32_t radius, bool upwards)
{
    double *copy = NEW(double, count);
    for (int32_t pass = upwards ? -3 : 0; pass < 3; pass++) {
        memcpy(copy, values, (size_t)count * sizeof *copy);
        for (int32_t i = 0; i < count; i++) {
            double sum = 0, most = -INFINITY;
            for (int32_t j = i - radius; j <= i + radius; j++) {
                sum += copy[clamp_i32(j, 0, count - 1)];
                most = fmax(most, copy[clamp_i32(j, 0, count - 1)]);
            }
            values[i] = pass < 0 ? most : sum / (2 * radius + 1);
        }
    }
    free(copy);
}

static bool read_map(const Source *source, Path *path, Error *error)
{
    double low[2] = {INFINITY, INFINITY}, high[2] = {-INFINITY, -INFINITY};
    for (int32_t axis = X; axis <= Y; axis++) {
        for (int32_t i = 0; i < path->count; i++) {
            low[axis] =
                fmin(low[axis], path->channels[axis][i] - path->trail_m / path->cell_m[axis]);
            high[axis] =
                fmax(high[axis], path->channels[axis][i] + path->trail_m / path->cell_m[axis]);
        }
    }
    const Pyramid *pyramid = &source->info->layers[LAYER_HEIGHT].pyramid;
    path->level = clamp_i32(ceil_i32(log2(fmax(high[X] - low[X], high[Y] - low[Y]) / MAP_SIDE)), 0,
                            pyramid->levels);
    const double step = ldexp(1, path->level);
    path->samples = rect_clamped(rect_spanning(floor_i32(low[X] / step), floor_i32(low[Y] / step),
                                               ceil_i32(high[X] / step), ceil_i32(high[Y] / step)),
                                 pyramid_level(pyramid, path->level));
    path->heights_m =
        region_read(source, LAYER_HEIGHT, path->level, path->samples,
                    &(RegionOptions){kernels_select(true), processor_count(), NULL}, error);
    return path->heights_m != NULL;
}

// `share` of the way from the followed point back to the camera.
static GridPoint behind(const Path *path, int32_t i, double share)
{
    const double heading = path->channels[HEADING][i], back_m = share * path->trail_m;
    return (GridPoint){path->channels[X][i] - back_m * cos(heading) / path->cell_m[X],
                       path->channels[Y][i] - back_m * sin(heading) / path->cell_m[Y]};
}

static double ground_m(const Path *path, GridPoint point)
{
    return plane_sample(path->heights_m, path->samples, ldexp(point.x, -path->level),
                        ldexp(point.y, -path->level));
}

// Hairpins are smoothed out of the direction, and a turn back is taken as one slow swing.
static void find_headings(const Path *path)
{
    const double *x = path->channels[X], *y = path->channels[Y];
    double *headings = path->channels[HEADING];
    for (int32_t i = 0; i < path->count; i++) {
        const int32_t from = max_i32(i - STEPS_PER_TRAIL / 2, 0),
                      to = min_i32(i + STEPS_PER_TRAIL, path->count - 1);
        const double heading =
            atan2((y[to] - y[from]) * path->cell_m[Y], (x[to] - x[from]) * path->cell_m[X]);
        headings[i] = i ? headings[i - 1] + remainder(heading - headings[i - 1], 2 * PI) : heading;
    }
    smooth(headings, path->count, STEPS_PER_TRAIL, false);
}

// High enough to see the point over the ground between.
static void find_altitudes(const Path *path, double exaggeration)
{
    const double rise_m = RISE * path->trail_m / exaggeration;
    for (int32_t i = 0; i < path->count; i++) {
        const double point_m = path->channels[GROUND][i] = ground_m(path, behind(path, i, 0));
        double above_m = rise_m;
        for (int32_t step = 4; step <= 16; step++)
            above_m =
                fmax(above_m, (ground_m(path, behind(path, i, step / 16.0)) - point_m) * 16 / step +
                                  0.3 * rise_m);
        path->channels[ALTITUDE][i] = point_m + above_m;
    }
    smooth(path->channels[ALTITUDE], path->count, STEPS_PER_TRAIL / 4, true);
    smooth(path->channels[GROUND], path->count, STEPS_PER_TRAIL / 4, false);
}

static Pose pose_at(const Path *path, int32_t i, double exaggeration)
{
    const Vec3 up = grid_up(path->grid, behind(path, i, 1));
    const LocalAxes axes = axes_at(lat_lon_of(up));
    const double altitude_m = path->channels[ALTITUDE][i];
    const Vec3 towards = vec3_unit(vec3_sub(
        grid_position(path->grid, behind(path, i, 0), path->channels[GROUND][i] * exaggeration),
        body_position(path->grid->body, up, altitude_m * exaggeration)));
    // The point sits below the picture's middle, which leaves room for what lies ahead.
    return (Pose){lat_lon_of(up), altitude_m, axes_azimuth_deg(&axes, towards),
                  degrees(asin(vec3_dot(towards, up))) + 8};
}

bool follow_route(const Source *source, const Route *route, double exaggeration, double duration_s,
                  Flight *flight, Error *error)
{
    Path path = {.grid = &source->info->grid};
    Vec3 across, down;
    grid_steps(path.grid, grid_nearest(path.grid, route->items[0].point), &across, &down);
    path.cell_m[X] = vec3_length(across);
    path.cell_m[Y] = vec3_length(down);
    // No nearer than the data stays sharp, unless the terrain itself is small.
    const double length_m = route->items[route->count - 1].along_m;
    const double sharp_cells = fmin(ldexp(300, -max_i32(source->info->shift, 0)),
                                    0.2 * max_i32(path.grid->width, path.grid->height));
    path.trail_m = fmax(fmin(sharp_cells * path.cell_m[X], length_m / 3), length_m / 30);
    path.count = clamp_i32(ceil_i32(STEPS_PER_TRAIL * length_m / path.trail_m), 2, MOST_STEPS);
    for (int32_t c = 0; c < CHANNELS; c++)
        path.channels[c] = NEW_ZEROED(double, path.count);
    for (int32_t i = 0; i < path.count; i++) {
        const GridPoint point = route_point(route, length_m * i / (path.count - 1));
        path.channels[X][i] = point.x;
        path.channels[Y][i] = point.y;
    }
    smooth(path.channels[X], path.count, STEPS_PER_TRAIL / 4, false);
    smooth(path.channels[Y], path.count, STEPS_PER_TRAIL / 4, false);
    find_headings(&path);
    const bool ok = read_map(source, &path, error);
    if (ok)
        find_altitudes(&path, exaggeration);
    duration_s = duration_s > 0 ? duration_s : TRAIL_S * length_m / path.trail_m;
    for (int32_t i = 0; ok && i < path.count; i++)
        LIST_PUSH(*flight,
                  (Waypoint){duration_s * i / (path.count - 1), pose_at(&path, i, exaggeration)});
    for (int32_t c = 0; c < CHANNELS; c++)
        free(path.channels[c]);
    free(path.heights_m);
    return ok;
}
