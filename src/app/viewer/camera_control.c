#include "app/viewer/camera_control.h"

// Long enough to smooth a wheel's notches, and too short to feel like lag.
#define EASING_S 0.12
// Nearer the equator than this, north stays where it is on the screen. Nearer a pole, where north
// swings round, the camera keeps its own direction instead.
#define NORTH_HOLDS_TO_DEG 60.0f
#define NORTH_IS_LOST_DEG 80.0f
// From this many radii up, the whole planet is in view and the camera looks straight down at it.
#define UPRIGHT_RADII 1.2
#define HIGHEST_M 6e7
// Lower than this, the ground is near enough flat to be slid.
#define SPIN_OVER_RADII 0.003
// However coarse a globe is, its ground is not crossed in leaps of kilometres.
#define COARSEST_CELL_M 100.0
#define SPEED 1.0 // heights above ground per second
#define ZOOM_PER_NOTCH 0.22
#define ORBIT_DEG_PER_WIDTH 240.0

static Camera camera_of(const CameraControl *control, const Flyover *flyover)
{
    return camera_make(flyover->ground->info->grid.body, control->pose, flyover->lens,
                       flyover->ground->exaggeration);
}

static void place_eye(Pose *pose, const Flyover *flyover, Vec3 eye)
{
    const LocalAxes before = axes_at(pose->place);
    const Vec3 right = axes_direction(&before, pose->heading_deg + 90, 0);
    double height_m;
    pose->place = lat_lon_of(body_locate(flyover->ground->info->grid.body, eye, &height_m));
    pose->altitude_m = clamp(height_m, -1e6, HIGHEST_M) / flyover->ground->exaggeration;
    const LocalAxes after = axes_at(pose->place);
    const double swing_deg =
        remainder(axes_azimuth_deg(&after, right) - 90 - pose->heading_deg, 360);
    const double lat_deg = fmax(fabs(pose->place.lat_deg), fabs(lat_lon_of(before.up).lat_deg));
    pose->heading_deg = fmod(
        pose->heading_deg +
            swing_deg * smoothstep(NORTH_HOLDS_TO_DEG, NORTH_IS_LOST_DEG, (float)lat_deg) + 360,
        360);
}

static double cell_m(const Flyover *flyover)
{
    Vec3 across, down;
    grid_steps(&flyover->ground->info->grid, grid_centre(&flyover->ground->info->grid), &across,
               &down);
    return fmin(vec3_length(across), COARSEST_CELL_M);
}

// To the nearest ground below; beside the terrain, to its edge.
static double clearance_m(const Camera *camera, const Flyover *flyover)
{
    return fmax(ground_clearance_m(flyover->ground, camera), 2 * cell_m(flyover));
}

// Where there is no ground under the cursor, a point in the air stands in for it.
static bool point_under(const Camera *camera, const Flyover *flyover, double x, double y,
                        Vec3 *point)
{
    const Vec3 ray = camera_ray(camera, x, y);
    Hit hit;
    const bool found = ground_pick(flyover->ground, camera->eye, ray, &hit);
    *point = found ? hit.position : vec3_along(camera->eye, ray, 3 * clearance_m(camera, flyover));
    // Beside a planet that is seen from space, it is the ground below.
    if (!found && camera->height_m > 0.05 * camera->body.radius_m)
        *point = body_position(camera->body, camera->axes.up, 0);
    return found;
}

void control_press(CameraControl *control, const Flyover *flyover, Drag drag, double x, double y)
{
    const Camera camera = camera_of(control, flyover);
    *control = (CameraControl){
        .pose = control->pose, .velocity = control->velocity, .drag = drag, .cursor = {x, y}};
    if (!point_under(&camera, flyover, x, y, &control->anchor) && drag == DRAG_GRAB)
        control->drag = DRAG_LOOK; // the sky cannot be held
}

// Turns a point about the planet's centre as far as takes one unit vector to another, by Rodrigues.
static Vec3 carried(Vec3 point, Vec3 from, Vec3 to)
{
    const Vec3 axis = vec3_cross(from, to), once = vec3_cross(axis, point);
    return vec3_along(vec3_add(point, once), vec3_cross(axis, once), 1 / (1 + vec3_dot(from, to)));
}

// From high up the planet is a ball that turns under the cursor. Past its limb, the limb is held.
static void spin(CameraControl *control, const Flyover *flyover, double x, double y)
{
    const double altitude_m = control->pose.altitude_m, radius_m = vec3_length(control->anchor);
    for (int32_t pass = 0; pass < 6; pass++) { // keeping north in place undoes a little of each
        const Camera camera = camera_of(control, flyover);
        const Vec3 ray = camera_ray(&camera, x, y), to = vec3_unit(control->anchor);
        const double nearest_m = -vec3_dot(camera.eye, ray),
                     inside_m2 = radius_m * radius_m - vec3_dot(camera.eye, camera.eye) +
                                 nearest_m * nearest_m;
        if (nearest_m <= 0 || (inside_m2 < 0 && pass > 0))
            return;
        const Vec3 from =
            vec3_unit(vec3_along(camera.eye, ray, nearest_m - sqrt(fmax(inside_m2, 0))));
        place_eye(&control->pose, flyover, carried(camera.eye, from, to));
        control->pose.altitude_m = altitude_m;
    }
}

// Slides the eye so that the anchor is under the cursor again.
static void grab(CameraControl *control, const Flyover *flyover, double x, double y)
{
    const Camera camera = camera_of(control, flyover);
    if (vec3_length(camera.eye) > (1 + SPIN_OVER_RADII) * vec3_length(control->anchor)) {
        spin(control, flyover, x, y);
        return;
    }
    const Vec3 ray = camera_ray(&camera, x, y), offset = vec3_sub(control->anchor, camera.eye),
               up = camera.axes.up;
    const double drop_m = -vec3_dot(offset, up), descent = -vec3_dot(ray, up);
    // Near the horizon a pixel is worth any distance, so there the ground keeps its range instead.
    const bool steep = drop_m > 0.05 * vec3_length(offset) && descent > 0.05;
    const Vec3 slide = vec3_along(offset, ray, steep ? -drop_m / descent : -vec3_length(offset));
    const double altitude_m = control->pose.altitude_m;
    place_eye(&control->pose, flyover, vec3_add(camera.eye, slide));
    control->pose.altitude_m = altitude_m;
}

static void turn(Pose *pose, double heading_deg, double pitch_deg)
{
    pose->heading_deg = fmod(pose->heading_deg + heading_deg + 360, 360);
    pose->pitch_deg = clamp(pose->pitch_deg + pitch_deg, -90, 90);
}

// Moves the eye to where the anchor lies as `offset` from it did for the camera `before`.
static void hold_anchor(CameraControl *control, const Flyover *flyover, const Camera *before,
                        Vec3 offset)
{
    // Moving tilts the local axes, so the eye is carried round the planet and not slid.
    const Vec3 to = vec3_unit(control->anchor);
    for (int32_t pass = 0; pass < 8; pass++) { // keeping north in place undoes a little of each
        const Camera after = camera_of(control, flyover);
        Vec3 held = vec3_along(after.eye, after.right, -vec3_dot(offset, before->right));
        held = vec3_along(vec3_along(held, after.up, -vec3_dot(offset, before->up)), after.forward,
                          -vec3_dot(offset, before->forward));
        place_eye(&control->pose, flyover,
                  vec3_along(carried(after.eye, vec3_unit(held), to), to,
                             vec3_length(control->anchor) - vec3_length(held)));
    }
}

// Turns the camera, and moves it so that the anchor keeps its place in the picture.
static void orbit(CameraControl *control, const Flyover *flyover, double heading_deg,
                  double pitch_deg)
{
    const Camera before = camera_of(control, flyover);
    const Vec3 offset = vec3_sub(before.eye, control->anchor);
    // From afar, a small change of pitch is a long way round the planet.
    const double radii = vec3_length(before.eye) / vec3_length(control->anchor);
    const double limb_deg = radii > 1.01 ? degrees(0.98 * asin(1 / radii)) - 90 : 90;
    turn(&control->pose, heading_deg,
         fmin(pitch_deg / radii, fmax(limb_deg - control->pose.pitch_deg, 0)));
    hold_anchor(control, flyover, &before, offset);
}

void control_move(CameraControl *control, const Flyover *flyover, double x, double y)
{
    const double right = (x - control->cursor[0]) / flyover->lens.width,
                 down = (y - control->cursor[1]) / flyover->lens.width;
    if (control->drag == DRAG_GRAB)
        grab(control, flyover, x, y);
    else if (control->drag == DRAG_ORBIT)
        orbit(control, flyover, right * ORBIT_DEG_PER_WIDTH, -down * ORBIT_DEG_PER_WIDTH);
    else if (control->drag == DRAG_LOOK)
        turn(&control->pose, -right * flyover->lens.fov_deg, down * flyover->lens.fov_deg);
    control->cursor[0] = x;
    control->cursor[1] = y;
}

void control_scroll(CameraControl *control, const Flyover *flyover, double notches, double x,
                    double y)
{
    const Camera camera = camera_of(control, flyover);
    if (control->drag == DRAG_NONE)
        point_under(&camera, flyover, x, y, &control->anchor);
    control->zoom = clamp(control->zoom + notches * ZOOM_PER_NOTCH, -3, 3);
    control->glide = 0;
}

void control_glide(CameraControl *control, const Flyover *flyover, Pose to)
{
    *control = (CameraControl){.pose = control->pose,
                               .route = glide_plan(flyover->ground->info->grid.body, control->pose,
                                                   to, flyover->ground->exaggeration),
                               .glide = 1};
}

void control_fly_to(CameraControl *control, const Flyover *flyover, double x, double y)
{
    const Camera camera = camera_of(control, flyover);
    Vec3 target;
    if (!point_under(&camera, flyover, x, y, &target))
        return;
    const Vec3 ray = vec3_unit(vec3_sub(target, camera.eye));
    double height_m;
    const LocalAxes axes = axes_at(lat_lon_of(body_locate(camera.body, target, &height_m)));
    const double pitch_deg = degrees(asin(clamp(vec3_dot(ray, axes.up), -1, 1)));
    // From orbit the direction of the ray says nothing of the heading that is wanted.
    const bool from_orbit = camera.height_m > 0.05 * camera.body.radius_m;
    control_glide(control, flyover,
                  pose_facing(camera.body, target, 0.3 * vec3_distance(target, camera.eye),
                              from_orbit ? camera.pose.heading_deg : axes_azimuth_deg(&axes, ray),
                              from_orbit ? camera.pose.pitch_deg : pitch_deg,
                              flyover->ground->exaggeration));
}

static void step_glide(CameraControl *control, double elapsed_s)
{
    control->glide = fmax(control->glide - elapsed_s / control->route.duration_s, 0);
    control->pose = glide_pose(&control->route, 1 - control->glide);
}

// Towards the anchor, which keeps its place in the picture. On the way out to orbit the camera
// turns down by degrees, or the planet would sink out of view.
static void zoom_by(CameraControl *control, const Flyover *flyover, double zoom)
{
    const Camera before = camera_of(control, flyover);
    const Vec3 offset = vec3_scale(vec3_sub(before.eye, control->anchor), exp(-zoom));
    const double upright_m = UPRIGHT_RADII * before.body.radius_m;
    if (zoom < 0 && before.height_m > 0.02 * upright_m) {
        const double to_go = fmax(log(upright_m / before.height_m), -zoom);
        place_eye(&control->pose, flyover, vec3_add(control->anchor, offset));
        control->pose.pitch_deg = mix(control->pose.pitch_deg, -90, -zoom / to_go);
        return;
    }
    hold_anchor(control, flyover, &before, offset);
}

static void stay_above_ground(CameraControl *control, const Flyover *flyover)
{
    const double ground_m = ground_highest_m(
        flyover->ground, grid_locate(&flyover->ground->info->grid, up_at(control->pose.place)));
    const double lowest_m = ground_m + clamp(0.5 * cell_m(flyover), 0.2, 2);
    if (control->pose.altitude_m < lowest_m)
        control->pose.altitude_m = lowest_m;
}

bool control_step(CameraControl *control, const Flyover *flyover, Vec3 thrust, double elapsed_s)
{
    // The exact solution of the easing, so that the path does not depend on the frame rate.
    const double eased = 1 - exp(-elapsed_s / EASING_S);
    const Vec3 lag = vec3_sub(control->velocity, vec3_scale(thrust, SPEED));
    const Vec3 travel = vec3_along(vec3_scale(thrust, SPEED * elapsed_s), lag, EASING_S * eased);
    control->velocity = vec3_along(control->velocity, lag, -eased);
    if (vec3_length(thrust) > 0)
        control->glide = 0;
    else if (vec3_length(control->velocity) < 1e-3)
        control->velocity = (Vec3){0, 0, 0};
    if (control->glide > 0)
        step_glide(control, elapsed_s);
    if (control->zoom != 0) {
        const double zoom = fabs(control->zoom) < 1e-3 ? control->zoom : control->zoom * eased;
        zoom_by(control, flyover, zoom);
        control->zoom -= zoom;
    }
    if (vec3_length(travel) > 0) {
        const Camera camera = camera_of(control, flyover);
        const double scale_m = clearance_m(&camera, flyover), altitude_m = control->pose.altitude_m;
        const Vec3 level = vec3_along(vec3_scale(camera.right, travel.x),
                                      vec3_cross(camera.axes.up, camera.right), travel.y);
        place_eye(&control->pose, flyover, vec3_along(camera.eye, level, scale_m));
        control->pose.altitude_m =
            fmin(altitude_m * flyover->ground->exaggeration + scale_m * expm1(travel.z),
                 HIGHEST_M) /
            flyover->ground->exaggeration;
    }
    stay_above_ground(control, flyover);
    return control->glide > 0 || control->zoom != 0 || vec3_length(control->velocity) > 0;
}
