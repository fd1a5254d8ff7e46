#include "app/window/pilot.h"

#include "geo/flight.h"

#define EASING_S 0.12
#define GLIDE_S 1.0
#define SPEED 1.0 // heights above ground per second
#define ZOOM_PER_NOTCH 0.22
#define ORBIT_DEG_PER_WIDTH 240.0

static Camera camera_of(const Pilot *pilot, const World *world)
{
    return camera_make(pilot->pose, world->lens, world->exaggeration);
}

static void place_eye(Pose *pose, const World *world, Vec3 eye)
{
    double height_m;
    pose->place = earth_lat_lon(earth_locate(eye, &height_m));
    pose->altitude_m = clamp(height_m, -1e6, 3e7) / world->exaggeration;
}

static double cell_m(const World *world)
{
    Vec3 across, down;
    grid_steps(&world->manifest->grid, grid_centre(&world->manifest->grid), &across, &down);
    return vec3_length(across);
}

// To the nearest ground below; beside the terrain, to its edge.
static double clearance_m(const Camera *camera, const World *world)
{
    return fmax(terrain_clearance_m(world->terrain, camera), 2 * cell_m(world));
}

// Where there is no ground under the cursor, a point in the air stands in for it.
static bool point_under(const Camera *camera, const World *world, double x, double y, Vec3 *point)
{
    const Vec3 ray = camera_ray(camera, x, y);
    Hit hit;
    const bool found =
        terrain_pick(world->terrain, world->manifest, world->exaggeration, camera->eye, ray, &hit);
    *point = found ? hit.position : vec3_along(camera->eye, ray, 3 * clearance_m(camera, world));
    return found;
}

void pilot_press(Pilot *pilot, const World *world, Drag drag, double x, double y)
{
    const Camera camera = camera_of(pilot, world);
    *pilot =
        (Pilot){.pose = pilot->pose, .velocity = pilot->velocity, .drag = drag, .cursor = {x, y}};
    if (!point_under(&camera, world, x, y, &pilot->anchor) && drag == DRAG_GRAB)
        pilot->drag = DRAG_LOOK; // the sky cannot be held
}

// Slides the eye so that the anchor is under the cursor again.
static void grab(Pilot *pilot, const World *world, double x, double y)
{
    const Camera camera = camera_of(pilot, world);
    const Vec3 ray = camera_ray(&camera, x, y), offset = vec3_sub(pilot->anchor, camera.eye),
               up = camera.axes.up;
    const double drop_m = -vec3_dot(offset, up), descent = -vec3_dot(ray, up);
    // Near the horizon a pixel is worth any distance, so there the ground keeps its range instead.
    const bool steep = drop_m > 0.05 * vec3_length(offset) && descent > 0.05;
    const Vec3 slide = vec3_along(offset, ray, steep ? -drop_m / descent : -vec3_length(offset));
    const double altitude_m = pilot->pose.altitude_m;
    place_eye(&pilot->pose, world, vec3_add(camera.eye, slide));
    pilot->pose.altitude_m = altitude_m;
}

static void turn(Pose *pose, double heading_deg, double pitch_deg)
{
    pose->heading_deg = fmod(pose->heading_deg + heading_deg + 360, 360);
    pose->pitch_deg = clamp(pose->pitch_deg + pitch_deg, -90, 90);
}

// Turns the camera, and moves it so that the anchor keeps its place in the picture.
static void orbit(Pilot *pilot, const World *world, double heading_deg, double pitch_deg)
{
    const Camera before = camera_of(pilot, world);
    const Vec3 offset = vec3_sub(before.eye, pilot->anchor);
    turn(&pilot->pose, heading_deg, pitch_deg);
    for (int32_t pass = 0; pass < 3; pass++) { // moving tilts the local axes a little
        const Camera after = camera_of(pilot, world);
        Vec3 eye = vec3_along(pilot->anchor, after.right, vec3_dot(offset, before.right));
        eye = vec3_along(vec3_along(eye, after.up, vec3_dot(offset, before.up)), after.forward,
                         vec3_dot(offset, before.forward));
        place_eye(&pilot->pose, world, eye);
    }
}

void pilot_move(Pilot *pilot, const World *world, double x, double y)
{
    const double right = (x - pilot->cursor[0]) / world->lens.width,
                 down = (y - pilot->cursor[1]) / world->lens.width;
    if (pilot->drag == DRAG_GRAB)
        grab(pilot, world, x, y);
    else if (pilot->drag == DRAG_ORBIT)
        orbit(pilot, world, right * ORBIT_DEG_PER_WIDTH, -down * ORBIT_DEG_PER_WIDTH);
    else if (pilot->drag == DRAG_LOOK)
        turn(&pilot->pose, -right * world->lens.fov_deg, down * world->lens.fov_deg);
    pilot->cursor[0] = x;
    pilot->cursor[1] = y;
}

void pilot_scroll(Pilot *pilot, const World *world, double notches, double x, double y)
{
    const Camera camera = camera_of(pilot, world);
    if (pilot->drag == DRAG_NONE)
        point_under(&camera, world, x, y, &pilot->anchor);
    pilot->zoom = clamp(pilot->zoom + notches * ZOOM_PER_NOTCH, -3, 3);
    pilot->glide = 0;
}

void pilot_glide(Pilot *pilot, Pose to)
{
    *pilot = (Pilot){.pose = pilot->pose, .glide_from = pilot->pose, .glide_to = to, .glide = 1};
}

void pilot_fly_to(Pilot *pilot, const World *world, double x, double y)
{
    const Camera camera = camera_of(pilot, world);
    Vec3 target;
    if (!point_under(&camera, world, x, y, &target))
        return;
    const Vec3 ray = vec3_unit(vec3_sub(target, camera.eye));
    Pose to;
    place_eye(&to, world, vec3_along(target, ray, -0.3 * vec3_distance(target, camera.eye)));
    const LocalAxes axes = earth_axes(to.place);
    to.pitch_deg = degrees(asin(clamp(vec3_dot(ray, axes.up), -1, 1)));
    to.heading_deg = earth_azimuth_deg(&axes, ray);
    pilot_glide(pilot, to);
}

static void step_glide(Pilot *pilot, double elapsed_s)
{
    pilot->glide = fmax(pilot->glide - elapsed_s / GLIDE_S, 0);
    Waypoint ends[2] = {{0, pilot->glide_from}, {1, pilot->glide_to}};
    pilot->pose = flight_pose(&(Flight){ends, 2, 2}, smoothstep(0, 1, (float)(1 - pilot->glide)));
}

static void stay_above_ground(Pilot *pilot, const World *world)
{
    const double ground_m = terrain_highest_m(
        world->terrain, grid_locate(&world->manifest->grid, earth_up(pilot->pose.place)));
    const double lowest_m = ground_m + clamp(0.5 * cell_m(world), 0.2, 2);
    if (pilot->pose.altitude_m < lowest_m)
        pilot->pose.altitude_m = lowest_m;
}

bool pilot_step(Pilot *pilot, const World *world, Vec3 thrust, double elapsed_s)
{
    // The exact solution of the easing, so that the path does not depend on the frame rate.
    const double eased = 1 - exp(-elapsed_s / EASING_S);
    const Vec3 lag = vec3_sub(pilot->velocity, vec3_scale(thrust, SPEED));
    const Vec3 travel = vec3_along(vec3_scale(thrust, SPEED * elapsed_s), lag, EASING_S * eased);
    pilot->velocity = vec3_along(pilot->velocity, lag, -eased);
    if (vec3_length(thrust) > 0)
        pilot->glide = 0;
    else if (vec3_length(pilot->velocity) < 1e-3)
        pilot->velocity = (Vec3){0, 0, 0};
    if (pilot->glide > 0)
        step_glide(pilot, elapsed_s);
    if (vec3_length(travel) > 0 || pilot->zoom != 0) {
        const Camera camera = camera_of(pilot, world);
        const double scale_m = clearance_m(&camera, world),
                     zoom = fabs(pilot->zoom) < 1e-3 ? pilot->zoom : pilot->zoom * eased;
        const Vec3 level = vec3_along(vec3_scale(camera.right, travel.x),
                                      vec3_cross(camera.axes.up, camera.right), travel.y);
        const Vec3 eye = vec3_along(pilot->anchor, vec3_sub(camera.eye, pilot->anchor), exp(-zoom));
        place_eye(&pilot->pose, world,
                  vec3_along(vec3_along(zoom != 0 ? eye : camera.eye, level, scale_m),
                             camera.axes.up, scale_m * expm1(travel.z)));
        pilot->zoom -= zoom;
    }
    stay_above_ground(pilot, world);
    return pilot->glide > 0 || pilot->zoom != 0 || vec3_length(pilot->velocity) > 0;
}
