// Heights and rays.
#include "library/handle.h"

typedef struct {
    LatLon place;
    double *height_m;
} HeightQuestion;

static bool find_height(tw_terrain *terrain, void *context, Error *error)
{
    const HeightQuestion *own = context;
    const Source *source = engine_source(terrain->engine);
    return (own->height_m || FAIL_USAGE(error, "height_m is NULL")) &&
           handle_check_place(own->place.lat_deg, own->place.lon_deg, 0, error) &&
           region_height_m(source, grid_locate(&source->info->grid, up_at(own->place)), 0,
                           own->height_m, error);
}

tw_status tw_height(tw_terrain *terrain, double lat, double lon, double *height_m, tw_error *error)
{
    return handle_call(terrain, find_height, &(HeightQuestion){{lat, lon}, height_m}, error);
}

typedef struct {
    const tw_ray *ray;
    tw_hit *hit;
} RayQuestion;

static bool cast_ray(tw_terrain *terrain, void *context, Error *error)
{
    const RayQuestion *own = context;
    tw_ray ray;
    if (!handle_take_struct(own->ray, &ray, sizeof ray, "tw_ray", error) ||
        !handle_check_place(ray.lat, ray.lon, ray.altitude_m, error))
        return false;
    if (!(isfinite(ray.heading) && fabs(ray.pitch) <= 90))
        return FAIL_USAGE(error, "heading is finite, and pitch is from -90 to 90");
    const Body body = engine_info(terrain->engine)->grid.body;
    const double exaggeration = terrain->settings.exaggeration;
    const Camera eye =
        camera_make(body, (Pose){{ray.lat, ray.lon}, ray.altitude_m, ray.heading, ray.pitch},
                    terrain->lens, exaggeration);
    tw_hit hit = {.lat = NAN, .lon = NAN, .height_m = NAN};
    if (!ray_cast(terrain->caster, eye.eye, eye.forward, exaggeration, &hit.range_m, error))
        return false;
    if (isfinite(hit.range_m)) {
        const LatLon place = lat_lon_of(
            body_locate(body, vec3_along(eye.eye, eye.forward, hit.range_m), &hit.height_m));
        hit.lat = place.lat_deg;
        hit.lon = place.lon_deg;
        hit.height_m /= exaggeration;
    }
    return handle_give_struct(&hit, sizeof hit, own->hit, "tw_hit", error);
}

tw_status tw_cast_ray(tw_terrain *terrain, const tw_ray *ray, tw_hit *hit, tw_error *error)
{
    return handle_call(terrain, cast_ray, &(RayQuestion){ray, hit}, error);
}

typedef struct {
    double x, y;
    tw_ray *ray;
} PixelQuestion;

static bool find_pixel_ray(tw_terrain *terrain, void *context, Error *error)
{
    const PixelQuestion *own = context;
    if (!isfinite(own->x) || !isfinite(own->y))
        return FAIL_USAGE(error, "x and y are finite");
    const Pose *pose = &terrain->pose;
    const Camera camera =
        camera_rolled(camera_make(engine_info(terrain->engine)->grid.body, *pose, terrain->lens, 1),
                      terrain->roll_deg);
    const Vec3 direction = camera_ray(&camera, own->x, own->y);
    const tw_ray ray = {.lat = pose->place.lat_deg,
                        .lon = pose->place.lon_deg,
                        .altitude_m = pose->altitude_m,
                        .heading = axes_azimuth_deg(&camera.axes, direction),
                        .pitch = degrees(asin(clamp(vec3_dot(direction, camera.axes.up), -1, 1)))};
    return handle_give_struct(&ray, sizeof ray, own->ray, "tw_ray", error);
}

tw_status tw_pixel_ray(tw_terrain *terrain, double x, double y, tw_ray *ray, tw_error *error)
{
    return handle_call(terrain, find_pixel_ray, &(PixelQuestion){x, y, ray}, error);
}
