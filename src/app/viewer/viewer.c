#include "app/viewer/viewer.h"

#include <stdarg.h>

// Long enough to read a line.
#define MESSAGE_S 3.0

Flyover viewer_flyover(const Viewer *viewer)
{
    const Session *session = viewer->session;
    return (Flyover){&engine_frame(session->engine)->ground, session->setup.lens};
}

bool viewer_pick(const Viewer *viewer, Spot *spot)
{
    const Flyover flyover = viewer_flyover(viewer);
    const Camera camera = camera_make(flyover.ground->info->grid.body, viewer->control.pose,
                                      flyover.lens, flyover.ground->exaggeration);
    Hit hit;
    if (!overlay_stack_pick(engine_overlays(viewer->session->engine), flyover.ground, camera.eye,
                            camera_ray(&camera, viewer->cursor[0], viewer->cursor[1]), &hit))
        return false;
    spot->point = grid_locate(&flyover.ground->info->grid,
                              body_locate(camera.body, hit.position, &spot->height_m));
    spot->height_m /= flyover.ground->exaggeration;
    return true;
}

void viewer_say(Viewer *viewer, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    vsnprintf(viewer->hud.message, sizeof viewer->hud.message, format, values);
    va_end(values);
    viewer->hud.message_until_s = clock_now_s() + MESSAGE_S;
    viewer->stale = true;
}

void viewer_complain(Viewer *viewer, const Error *error)
{
    error_report(error);
    viewer_say(viewer, "%s", error->text);
    viewer->hud.message_until_s += 3 * MESSAGE_S;
}
