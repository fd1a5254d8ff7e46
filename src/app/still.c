#include "app/still.h"

#include "export/image.h"

bool still_start(Session *session, int32_t supersample, Error *error)
{
    session->setup.streamer.settled_only = true;
    session->setup.lens.width *= supersample;
    session->setup.lens.height *= supersample;
    if (!session_open_terrain(session, error))
        return false;
    overlay_stack_set_density(engine_overlays(session->engine), supersample);
    return session_start_headless(session, error);
}

uint8_t *still_take(Session *session, Pose pose)
{
    const int32_t *size = session->options.size;
    session_settle(session, pose);
    session_draw(session);
    uint8_t *rgb = session_read_picture(session);
    image_shrink(rgb, size[0], size[1], session->setup.lens.width / size[0]);
    return rgb;
}
