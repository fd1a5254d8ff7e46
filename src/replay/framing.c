#include "replay/framing.h"

#include "base/numbers.h"

enum { OUTLINE_POINTS = 400, OVERVIEW_HEADINGS = 24 };
// The subject is a little below the middle, which leaves room for what lies ahead.
#define SUBJECT_DOWN 0.62
#define LOWEST_OVERVIEW_DEG 42.0
#define STEEPEST_DEG 88.0
#define MOST_HIDDEN_SHARE 0.06

Gaze gaze_make(const Framing *framing, const LocalAxes *axes, double heading_deg,
               double elevation_deg)
{
    const SafeArea *safe = &framing->safe;
    const double tan_x = tan(radians(framing->lens.fov_deg / 2)),
                 tan_y = tan_x * framing->lens.height / framing->lens.width;
    const double below = (2 * mix(safe->top, safe->bottom, SUBJECT_DOWN) - 1) * tan_y;
    Gaze gaze = {.right = axes_direction(axes, heading_deg + 90, 0),
                 .forward = axes_direction(axes, heading_deg,
                                           fmax(degrees(atan(below)) - elevation_deg, -89.9)),
                 .low = {(2 * safe->left - 1) * tan_x, (1 - 2 * safe->bottom) * tan_y},
                 .high = {(2 * safe->right - 1) * tan_x, (1 - 2 * safe->top) * tan_y}};
    gaze.up = vec3_cross(gaze.right, gaze.forward);
    gaze.aim = vec3_unit(vec3_along(gaze.forward, gaze.up, -below));
    return gaze;
}

double gaze_range_m(const Gaze *gaze, Vec3 offset)
{
    double range_m = 0;
    for (int32_t side = 0; side < 4; side++) {
        const int32_t axis = side / 2;
        const Vec3 normal = vec3_along(axis ? gaze->up : gaze->right, gaze->forward,
                                       -(side % 2 ? gaze->high : gaze->low)[axis]);
        range_m = fmax(range_m, -vec3_dot(normal, offset) / vec3_dot(normal, gaze->aim));
    }
    return range_m;
}

Pose gaze_pose(const Gaze *gaze, const Framing *framing, Body body, Vec3 eye)
{
    double height_m;
    const LatLon place = lat_lon_of(body_locate(body, eye, &height_m));
    const LocalAxes axes = axes_at(place);
    // Looking straight down, the line of sight has no azimuth, but the picture's side still has.
    const Vec3 ahead = vec3_add(gaze->forward, vec3_scale(vec3_cross(axes.up, gaze->right), 0.02));
    return (Pose){place, height_m / framing->exaggeration, axes_azimuth_deg(&axes, ahead),
                  degrees(asin(clamp(vec3_dot(gaze->forward, axes.up), -1, 1)))};
}

Outline outline_make(const Replay *replay, const Framing *framing)
{
    Outline outline = {.replay = replay, .framing = framing};
    Locator locator = locator_make(replay->relief.grid);
    const size_t steps = OUTLINE_POINTS / replay->players.count + 20;
    Vec3 sum = {0, 0, 0};
    for (size_t p = 0; p < replay->players.count; p++) {
        const Route *route = &replay->players.items[p].route;
        for (size_t i = 0; i <= steps; i++) {
            const double place =
                place_of_value(route->way_m, sizeof(double), route->count,
                               route->way_m[route->count - 1] * (double)i / (double)steps);
            const Site site = route_site(route, &locator, place);
            const Lookout point = relief_lookout(
                &replay->relief, site, route_altitude_m(route, &replay->relief, site, place),
                framing->exaggeration);
            LIST_PUSH(outline.points, point);
            sum = vec3_add(sum, point.position);
        }
    }
    outline.centre = vec3_scale(sum, 1 / (double)outline.points.count);
    double height_m;
    outline.axes =
        axes_at(lat_lon_of(body_locate(replay->relief.grid->body, outline.centre, &height_m)));
    for (size_t i = 0; i < outline.points.count; i++)
        outline.radius_m =
            fmax(outline.radius_m, vec3_distance(outline.points.items[i].position, outline.centre));
    return outline;
}

// On each axis, the eye lies in a wedge between the planes that touch the points on either side.
Shot outline_shot(const Outline *outline, const Gaze *gaze)
{
    const Vec3 sides[2] = {gaze->right, gaze->up};
    double least[2] = {INFINITY, INFINITY}, most[2] = {-INFINITY, -INFINITY};
    double depth_m = -0.35 * outline->replay->nearest_m; // of the eye, from the centre
    for (int32_t axis = 0; axis < 2; axis++) {
        for (size_t i = 0; i < outline->points.count; i++) {
            const Vec3 offset = vec3_sub(outline->points.items[i].position, outline->centre);
            const double across = vec3_dot(offset, sides[axis]),
                         ahead = vec3_dot(offset, gaze->forward);
            least[axis] = fmin(least[axis], across - gaze->low[axis] * ahead);
            most[axis] = fmax(most[axis], across - gaze->high[axis] * ahead);
        }
        depth_m = fmin(depth_m, (least[axis] - most[axis]) / (gaze->high[axis] - gaze->low[axis]));
    }
    Vec3 eye = vec3_along(outline->centre, gaze->forward, depth_m);
    for (int32_t axis = 0; axis < 2; axis++)
        eye = vec3_along(
            eye, sides[axis],
            (least[axis] + most[axis] + (gaze->low[axis] + gaze->high[axis]) * depth_m) / 2);
    const double range_m = -depth_m / vec3_dot(gaze->aim, gaze->forward);
    return (Shot){vec3_along(eye, gaze->aim, range_m), range_m};
}

static double hidden_share(const Outline *outline, Vec3 eye)
{
    enum { EVERY = 5 };
    double hidden = 0;
    for (size_t i = 0; i < outline->points.count; i += EVERY)
        hidden += relief_clearance_deg(&outline->replay->relief, &outline->points.items[i], eye) < 1
                      ? EVERY
                      : 0;
    return hidden / (double)outline->points.count;
}

double outline_elevation_deg(const Outline *outline, double heading_deg, double *cost)
{
    enum { STEP_DEG = 6 };
    // A route that bends round the planet is seen from above.
    const double bend =
        fmin(3 * outline->radius_m / outline->replay->relief.grid->body.radius_m, 1);
    const Lens lens = outline->framing->lens;
    const double lowest_deg =
        mix(LOWEST_OVERVIEW_DEG + (lens.height > lens.width ? 12 : 0), STEEPEST_DEG, bend);
    for (int32_t step = 0;; step++) {
        const double elevation_deg = fmin(lowest_deg + STEP_DEG * step, STEEPEST_DEG);
        const Gaze gaze = gaze_make(outline->framing, &outline->axes, heading_deg, elevation_deg);
        const Shot shot = outline_shot(outline, &gaze);
        if (elevation_deg == STEEPEST_DEG ||
            hidden_share(outline, vec3_along(shot.subject, gaze.aim, -shot.range_m)) <=
                MOST_HIDDEN_SHARE) {
            *cost = log(shot.range_m / (outline->radius_m + 1)) + 0.05 * step +
                    0.12 * (1 - cos(radians(heading_deg)));
            return elevation_deg;
        }
    }
}

Pose framing_overview(const Replay *replay, const Framing *framing)
{
    const Outline outline = outline_make(replay, framing);
    Gaze best = {0};
    double least = INFINITY;
    for (int32_t i = 0; i < OVERVIEW_HEADINGS; i++) {
        double cost;
        const double heading_deg = 360.0 * i / OVERVIEW_HEADINGS,
                     elevation_deg = outline_elevation_deg(&outline, heading_deg, &cost);
        if (i == 0 || cost < least) {
            least = cost;
            best = gaze_make(framing, &outline.axes, heading_deg, elevation_deg);
        }
    }
    const Shot shot = outline_shot(&outline, &best);
    free(outline.points.items);
    return gaze_pose(&best, framing, replay->relief.grid->body,
                     vec3_along(shot.subject, best.aim, -shot.range_m));
}
