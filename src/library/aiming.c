// The camera and the style.
#include "engine/look_at.h"
#include "library/handle.h"

enum { MOST_PIXELS_A_SIDE = 16384 };

// A context is not const.
typedef struct {
    const void *given;
} Input;

static double or_else(double value, double usual)
{
    return value == 0 ? usual : value;
}

static bool set_style(tw_terrain *terrain, void *context, Error *error)
{
    tw_style style;
    if (!handle_take_struct(((Input *)context)->given, &style, sizeof style, "tw_style", error))
        return false;
    ViewSettings settings = terrain->settings;
    const bool has_sun = style.sun_azimuth != 0 || style.sun_elevation != 0;
    settings.tolerance = or_else(style.tolerance, 1);
    settings.exaggeration = or_else(style.exaggeration, 1);
    settings.sun_deg[0] = has_sun ? style.sun_azimuth : terrain->usual_sun_deg[0];
    settings.sun_deg[1] = has_sun ? style.sun_elevation : terrain->usual_sun_deg[1];
    settings.unlit = style.unlit;
    settings.shadows = style.shadows;
    settings.strict_heights = style.exact_ranges;
    if (!(settings.tolerance >= 0.01 && settings.tolerance <= 1000 &&
          settings.exaggeration >= 0.01 && settings.exaggeration <= 1000))
        return FAIL_USAGE(error, "tolerance and exaggeration are from 0.01 to 1000");
    if (!(fabs(settings.sun_deg[0]) <= 360 && fabs(settings.sun_deg[1]) <= 90))
        return FAIL_USAGE(
            error, "the sun's azimuth is from -360 to 360, and its elevation from -90 to 90");
    terrain->settings = settings;
    overlay_stack_show_credit(engine_overlays(terrain->engine), !style.omit_credit);
    return true;
}

tw_status tw_set_style(tw_terrain *terrain, const tw_style *style, tw_error *error)
{
    return handle_call(terrain, set_style, &(Input){style}, error);
}

static bool set_camera(tw_terrain *terrain, void *context, Error *error)
{
    tw_camera c;
    if (!handle_take_struct(((Input *)context)->given, &c, sizeof c, "tw_camera", error) ||
        !handle_check_place(c.lat, c.lon, c.altitude_m, error))
        return false;
    const Lens lens = {c.width ? c.width : DEFAULT_LENS.width,
                       c.height ? c.height : DEFAULT_LENS.height,
                       or_else(c.fov, DEFAULT_LENS.fov_deg)};
    if (!(isfinite(c.heading) && isfinite(c.roll) && fabs(c.pitch) <= 90))
        return FAIL_USAGE(error, "heading and roll are finite, and pitch is from -90 to 90");
    if (min_i32(lens.width, lens.height) < 1 ||
        max_i32(lens.width, lens.height) > MOST_PIXELS_A_SIDE ||
        !(lens.fov_deg >= 0.1 && lens.fov_deg <= 170))
        return FAIL_USAGE(error, "width and height are from 1 to %d, and fov from 0.1 to 170",
                          MOST_PIXELS_A_SIDE);
    terrain->pose = (Pose){{c.lat, c.lon}, c.altitude_m, c.heading, c.pitch};
    terrain->roll_deg = c.roll;
    terrain->lens = lens;
    return true;
}

tw_status tw_set_camera(tw_terrain *terrain, const tw_camera *camera, tw_error *error)
{
    return handle_call(terrain, set_camera, &(Input){camera}, error);
}

static bool get_camera(tw_terrain *terrain, void *context, Error *error)
{
    const Pose *pose = &terrain->pose;
    const tw_camera own = {.lat = pose->place.lat_deg,
                           .lon = pose->place.lon_deg,
                           .altitude_m = pose->altitude_m,
                           .heading = pose->heading_deg,
                           .pitch = pose->pitch_deg,
                           .roll = terrain->roll_deg,
                           .fov = terrain->lens.fov_deg,
                           .width = terrain->lens.width,
                           .height = terrain->lens.height};
    return handle_give_struct(&own, sizeof own, context, "tw_camera", error);
}

tw_status tw_get_camera(tw_terrain *terrain, tw_camera *camera, tw_error *error)
{
    return handle_call(terrain, get_camera, camera, error);
}

static bool look_at(tw_terrain *terrain, void *context, Error *error)
{
    const Target *target = context;
    if (!handle_check_place(target->place.lat_deg, target->place.lon_deg, 0, error))
        return false;
    if (target->range_m != 0 && !(target->range_m >= 1 && target->range_m <= 1e8))
        return FAIL_USAGE(error, "range_m is 0, or from 1 to 1e8");
    if (!look_at_pose(engine_source(terrain->engine), *target, terrain->settings.exaggeration,
                      &terrain->pose, error))
        return false;
    terrain->roll_deg = 0;
    return true;
}

tw_status tw_look_at(tw_terrain *terrain, double lat, double lon, double range_m, tw_error *error)
{
    return handle_call(terrain, look_at, &(Target){{lat, lon}, range_m}, error);
}

static bool look_at_all(tw_terrain *terrain, void *context, Error *error)
{
    (void)context;
    return handle_overview(terrain, error);
}

tw_status tw_look_at_all(tw_terrain *terrain, tw_error *error)
{
    return handle_call(terrain, look_at_all, NULL, error);
}
