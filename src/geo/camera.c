#include "geo/camera.h"

#include "base/numbers.h"

bool pose_equal(const Pose *a, const Pose *b)
{
    return a->place.lat_deg == b->place.lat_deg && a->place.lon_deg == b->place.lon_deg &&
           a->altitude_m == b->altitude_m && a->heading_deg == b->heading_deg &&
           a->pitch_deg == b->pitch_deg;
}

Camera camera_make(Body body, Pose pose, Lens lens, double exaggeration)
{
    Camera camera = {.body = body,
                     .pose = pose,
                     .lens = lens,
                     .height_m = pose.altitude_m * exaggeration,
                     .axes = axes_at(pose.place),
                     .tan_x = tan(radians(lens.fov_deg / 2))};
    camera.tan_y = camera.tan_x * lens.height / lens.width;
    camera.eye = body_position(body, camera.axes.up, camera.height_m);
    camera.forward = axes_direction(&camera.axes, pose.heading_deg, pose.pitch_deg);
    camera.right = axes_direction(&camera.axes, pose.heading_deg + 90, 0);
    camera.up = vec3_cross(camera.right, camera.forward);
    return camera;
}

Camera camera_rolled(Camera camera, double roll_deg)
{
    if (roll_deg == 0)
        return camera;
    camera.roll_deg = roll_deg;
    camera.right = vec3_along(vec3_scale(camera.right, cos(radians(roll_deg))), camera.up,
                              -sin(radians(roll_deg)));
    camera.up = vec3_cross(camera.right, camera.forward);
    return camera;
}

Camera camera_like(const Camera *other, Pose pose, double exaggeration)
{
    return camera_rolled(camera_make(other->body, pose, other->lens, exaggeration),
                         other->roll_deg);
}

Pose pose_facing(Body body, Vec3 point, double range_m, double heading_deg, double pitch_deg,
                 double exaggeration)
{
    double height_m;
    const LocalAxes there = axes_at(lat_lon_of(body_locate(body, point, &height_m)));
    const Vec3 forward = axes_direction(&there, heading_deg, pitch_deg),
               right = axes_direction(&there, heading_deg + 90, 0);
    const LatLon place =
        lat_lon_of(body_locate(body, vec3_along(point, forward, -range_m), &height_m));
    const LocalAxes here = axes_at(place);
    return (Pose){place, height_m / exaggeration, fmod(axes_azimuth_deg(&here, right) + 270, 360),
                  degrees(asin(clamp(vec3_dot(forward, here.up), -1, 1)))};
}

Vec3 camera_ray(const Camera *camera, double x, double y)
{
    const Vec3 across = vec3_along(camera->forward, camera->right,
                                   (2 * x / camera->lens.width - 1) * camera->tan_x);
    return vec3_unit(
        vec3_along(across, camera->up, (1 - 2 * y / camera->lens.height) * camera->tan_y));
}

Vec3 camera_project(const Camera *camera, Vec3 position)
{
    const Vec3 offset = vec3_sub(position, camera->eye);
    const double depth_m = vec3_dot(offset, camera->forward);
    return (Vec3){
        (1 + vec3_dot(offset, camera->right) / (depth_m * camera->tan_x)) * camera->lens.width / 2,
        (1 - vec3_dot(offset, camera->up) / (depth_m * camera->tan_y)) * camera->lens.height / 2,
        depth_m};
}

Frustum camera_frustum(const Camera *camera, double margin_deg)
{
    Frustum frustum = {.eye = camera->eye};
    for (int32_t side = 0; side < 4; side++) {
        const double half =
            fmin(atan(side < 2 ? camera->tan_x : camera->tan_y) + radians(margin_deg), PI / 2);
        frustum.normals[side] =
            vec3_along(vec3_scale(camera->forward, sin(half)),
                       side < 2 ? camera->right : camera->up, side % 2 ? cos(half) : -cos(half));
    }
    return frustum;
}

bool frustum_sees_sphere(const Frustum *frustum, Vec3 centre, double radius_m)
{
    return frustum_sees_hull(frustum, &centre, 1, radius_m);
}

bool frustum_sees_hull(const Frustum *frustum, const Vec3 *points, int32_t count, double margin_m)
{
    for (int32_t side = 0; side < 4; side++) {
        int32_t i = 0;
        while (i < count &&
               vec3_dot(vec3_sub(points[i], frustum->eye), frustum->normals[side]) < -margin_m)
            i++;
        if (i == count)
            return false;
    }
    return true;
}

double acuity_slope(Lens lens, double tolerance)
{
    return tan(radians(fmax(1.0 / 60, lens.fov_deg / lens.width))) * tolerance;
}
