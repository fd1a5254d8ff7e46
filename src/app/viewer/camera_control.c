#include "app/viewer/camera_control.h"

#include "geo/flight.h"

// Long enough to smooth a wheel's notches, and too short to feel like lag.
#define EASING_S 0.12
#define GLIDE_S 1.0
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
    double height_m;
    pose->place = lat_lon_of(body_locate(flyover->ground->info->grid.body, eye, &height_m));
    pose->altitude_m = clamp(height_m, -1e6, 3e7) / flyover->ground->exaggeration;
}

static double cell_m(const Flyover *flyover)
{
    Vec3 across, down;
    grid_steps(&flyover->ground->info->grid, grid_centre(&flyover->ground->info->grid), &across,
               &down);
    return vec3_length(across);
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

// Slides the eye so that the anchor is under the cursor again.
static void grab(CameraControl *control, const Flyover *flyover, double x, double y)
{
    const Camera camera = camera_of(control, flyover);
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

// Turns the camera, and moves it so that the anchor keeps its place in the picture.
static void orbit(CameraControl *control, const Flyover *flyover, double heading_deg,
                  double pitch_deg)
{
    const Camera before = camera_of(control, flyover);
    const Vec3 offset = vec3_sub(before.eye, control->anchor);
    turn(&control->pose, heading_deg, pitch_deg);
    for (int32_t pass = 0; pass < 3; pass++) { // moving tilts the local axes a little
        const Camera after = camera_of(control, flyover);
        Vec3 eye = vec3_along(control->anchor, after.right, vec3_dot(offset, before.right));
        eye = vec3_along(vec3_along(eye, after.up, vec3_dot(offset, before.up)), after.forward,
                         vec3_dot(offset, before.forward));
        place_eye(&control->pose, flyover, eye);
    }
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

void control_glide(CameraControl *control, Pose to)
{
    *control = (CameraControl){
        .pose = control->pose, .glide_from = control->pose, .glide_to = to, .glide = 1};
}

void control_fly_to(CameraControl *control, const Flyover *flyover, double x, double y)
{
    const Camera camera = camera_of(control, flyover);
    Vec3 target;
    if (!point_under(&camera, flyover, x, y, &target))
        return;
    const Vec3 ray = vec3_unit(vec3_sub(target, camera.eye));
    Pose to;
    place_eye(&to, flyover, vec3_along(target, ray, -0.3 * vec3_distance(target, camera.eye)));
    const LocalAxes axes = axes_at(to.place);
    to.pitch_deg = degrees(asin(clamp(vec3_dot(ray, axes.up), -1, 1)));
    to.heading_deg = axes_azimuth_deg(&axes, ray);
    control_glide(control, to);
}

static void step_glide(CameraControl *control, double elapsed_s)
{
    control->glide = fmax(control->glide - elapsed_s / GLIDE_S, 0);
    Waypoint ends[2] = {{0, control->glide_from}, {1, control->glide_to}};
    control->pose =
        flight_pose(&(Flight){ends, 2, 2}, smoothstep(0, 1, (float)(1 - control->glide)));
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
    if (vec3_length(travel) > 0 || control->zoom != 0) {
        const Camera camera = camera_of(control, flyover);
        const double scale_m = clearance_m(&camera, flyover),
                     zoom = fabs(control->zoom) < 1e-3 ? control->zoom : control->zoom * eased;
        const Vec3 level = vec3_along(vec3_scale(camera.right, travel.x),
                                      vec3_cross(camera.axes.up, camera.right), travel.y);
        const Vec3 eye =
            vec3_along(control->anchor, vec3_sub(camera.eye, control->anchor), exp(-zoom));
        place_eye(&control->pose, flyover,
                  vec3_along(vec3_along(zoom != 0 ? eye : camera.eye, level, scale_m),
                             camera.axes.up, scale_m * expm1(travel.z)));
        control->zoom -= zoom;
    }
    stay_above_ground(control, flyover);
    return control->glide > 0 || control->zoom != 0 || vec3_length(control->velocity) > 0;
}
