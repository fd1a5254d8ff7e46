#include "engine/overview.h"

#include "engine/densest_ground.h"
#include "engine/look_at.h"
#include "stream/height_range.h"

// Further than this from its middle, a terrain curves out of an oblique view.
#define WIDEST_OBLIQUE_DEG 8.0
// The grid of web tiles can be far finer than any of them. A flight is sized for cells of at least
// this.
#define FINEST_CELL_M 2.0

// The highest ground within `reach` samples of a point. Both are of the subject's grid.
static double highest_near(const Source *source, GridPoint point, double reach)
{
    const Grid *grid = &source->info->grid, *own = &source_subject(source)->info->grid;
    if (own != grid) {
        Vec3 own_step, step, unused;
        grid_steps(own, grid_nearest(own, point), &own_step, &unused);
        point = grid_nearest(grid, grid_locate(grid, grid_up(own, point)));
        grid_steps(grid, point, &step, &unused);
        reach *= vec3_length(own_step) / vec3_length(step);
    }
    const GridPoint near = grid_nearest(grid, point);
    const Rect samples =
        rect_grown((Rect){floor_i32(near.x), floor_i32(near.y), 1, 1}, ceil_i32(reach));
    double range_m[2];
    height_range_read(source, floor_i32(log2(fmax(reach / RANGE_SAMPLES, 1))), samples, range_m);
    return range_m[1];
}

// From space, with all of it in the picture. A whole planet is seen from over Africa's longitude.
static Pose view_from_space(const Grid *grid, Lens lens, double exaggeration, double half_angle)
{
    const Camera level = camera_make(grid->body, (Pose){.altitude_m = 0}, lens, 1);
    const double half_fov = atan(0.92 * fmin(level.tan_x, level.tan_y)),
                 angle = fmin(half_angle, PI / 2 - half_fov);
    LatLon place = lat_lon_of(grid_up(grid, grid_centre(grid)));
    if (grid_wraps(grid))
        place = (LatLon){
            grid_reaches_pole(grid, 0) && grid_reaches_pole(grid, 1) ? 22 : place.lat_deg, 15};
    return (Pose){
        place, grid->body.radius_m * (cos(angle) + sin(angle) / tan(half_fov) - 1) / exaggeration,
        0, -90};
}

// From the south, near enough that the ground fills the frame's width, with a strip of sky above.
Pose overview_pose(const Source *source, Lens lens, double exaggeration)
{
    const TerrainInfo *info = source->info;
    const Grid *grid = &info->grid;
    const LocalAxes axes = axes_at(lat_lon_of(grid_up(grid, grid_centre(grid))));
    const Vec3 centre = body_position(grid->body, axes.up, 0);
    const GridPoint first = grid_first(grid), last = grid_last(grid);
    double half_width_m = 0, half_depth_m = 0, half_angle = grid_wraps(grid) ? PI : 0;
    for (int32_t corner = 0; corner < 4; corner++) {
        const GridPoint point = {corner & 1 ? last.x : first.x, corner & 2 ? last.y : first.y};
        const Vec3 offset = vec3_sub(grid_position(grid, point, 0), centre);
        half_angle = fmax(half_angle, acos(clamp(vec3_dot(grid_up(grid, point), axes.up), -1, 1)));
        half_width_m = fmax(half_width_m, fabs(vec3_dot(offset, axes.east)));
        half_depth_m = fmax(half_depth_m, fabs(vec3_dot(offset, axes.north)));
    }
    if (half_angle > radians(WIDEST_OBLIQUE_DEG))
        return view_from_space(grid, lens, exaggeration, half_angle);
    const Camera level = camera_make(grid->body, (Pose){0}, lens, 1);
    const double low_m = info->height_range_m[0] * exaggeration,
                 high_m = info->height_range_m[1] * exaggeration;
    const double back_m = fmax(fmax(1.05 * half_depth_m, 0.5 * half_width_m / level.tan_x),
                               0.6 * (high_m - low_m) / level.tan_y);
    const double height_m = fmax(mix(low_m, high_m, 0.4) + 0.36 * back_m, high_m + 0.1 * back_m);
    double ignored_m;
    Pose pose = {
        lat_lon_of(body_locate(grid->body, vec3_along(centre, axes.north, -back_m), &ignored_m)),
        height_m / exaggeration, 0, 0};
    const Camera camera = camera_make(grid->body, pose, lens, exaggeration);
    const Vec3 towards = vec3_unit(
        vec3_sub(body_position(grid->body, axes.up, mix(low_m, high_m, 0.4)), camera.eye));
    // South of a terrain that holds the south pole, north is away from it.
    pose.heading_deg = vec3_dot(towards, camera.axes.north) < 0 ? 180 : 0;
    pose.pitch_deg =
        degrees(asin(vec3_dot(towards, camera.axes.up))) + 0.12 * degrees(atan(level.tan_y));
    return pose;
}

bool overview_find(const Source *source, Lens lens, double exaggeration, Pose *pose, Error *error)
{
    const TerrainInfo *info = source_subject(source)->info;
    const Grid *grid = &info->grid;
    const Area area = info->layers[LAYER_HEIGHT].tiles.area;
    GridPoint centre = grid_centre(grid);
    Rect square;
    double extent_m[2];
    grid_extent_m(grid, extent_m);
    if (area.right > 1) {
        centre.x = (area.left + area.right) / 2 * grid->width;
        extent_m[0] *= area.right - area.left;
    } else if (densest_ground_find(source_subject(source), &square)) {
        centre = (GridPoint){square.x + square.width / 2.0, square.y + square.height / 2.0};
        extent_m[0] *= 0.6 * square.width / grid->width;
        extent_m[1] *= 0.6 * square.height / grid->height;
    } else if (!source->subject) {
        *pose = overview_pose(source, lens, exaggeration);
        return true;
    }
    const double relief_m =
        grid_wraps(grid) ? 0 : info->height_range_m[1] - info->height_range_m[0];
    const Target target = {lat_lon_of(grid_up(grid, centre)),
                           1.4 * fmax(fmax(extent_m[0], extent_m[1]), 2 * relief_m)};
    return look_at_pose(source, target, exaggeration, pose, error);
}

Flight overview_flight(const Source *source, const Pose *start)
{
    enum { SECONDS = 20, WIDEST_SAMPLES = 700 };
    const Grid *grid = &source_subject(source)->info->grid;
    Vec3 step, unused;
    grid_steps(grid, grid_centre(grid), &step, &unused);
    // Most of a circle, no larger on a country than on a valley.
    const double radius = fmin(0.3 * min_i32(grid_ground(grid).width, grid_ground(grid).height),
                               WIDEST_SAMPLES * fmax(FINEST_CELL_M / vec3_length(step), 1));
    GridPoint centre = grid_centre(grid);
    if (start) {
        centre = grid_locate(grid, up_at(start->place));
        centre.y -= radius;
    }
    Vec3 across, down;
    grid_steps(grid, grid_nearest(grid, centre), &across, &down);
    Flight flight = {0};
    for (int32_t second = 0; second <= SECONDS; second++) {
        const double angle = 1.5 * PI * second / SECONDS;
        const GridPoint point = {centre.x + radius * sin(angle), centre.y + radius * cos(angle)};
        const LatLon place = lat_lon_of(grid_up(grid, point));
        const LocalAxes axes = axes_at(place);
        // It looks a little to the inside of the turn, where the ground is.
        const Vec3 forward =
            vec3_along(vec3_scale(across, cos(angle + 0.5)), down, -sin(angle + 0.5));
        const Pose pose = {place,
                           highest_near(source, point, 0.25 * radius) +
                               0.08 * radius * vec3_length(across) + 1,
                           axes_azimuth_deg(&axes, forward), -14};
        LIST_PUSH(flight, (Waypoint){second, start && second == 0 ? *start : pose});
    }
    return flight;
}

// Hill shading reads best lit from the north-west. A photograph was lit from the equator's side,
// and light from the other would flatten it.
void overview_sun(const Source *source, Pose pose, double sun_deg[2])
{
    const Grid *grid = &source_subject(source)->info->grid;
    const bool global = grid_wraps(grid),
               tiled = global && source->info->layers[LAYER_HEIGHT].tiles.size,
               southern = tiled ? pose.place.lat_deg < 0 : grid_up(grid, grid_centre(grid)).z < 0;
    sun_deg[0] = source->info->imagery_coverage < 0.5 ? 295 : southern ? 300 : 135;
    sun_deg[1] = global ? 52 : 38; // which leaves most of a globe in daylight
}
