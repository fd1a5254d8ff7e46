#include "app/still.h"

bool still_start(Session *session, int32_t supersample, Error *error)
{
    session->setup.streamer.settled_only = true;
    session->setup.renderer.supersample = supersample;
    session->setup.lens.width *= supersample;
    session->setup.lens.height *= supersample;
    if (!session_open_terrain(session, error))
        return false;
    overlay_stack_set_density(engine_overlays(session->engine), supersample);
    return session_start_headless(session, error);
}

void still_read(Session *session, uint8_t *rgb)
{
    session->backend->methods->read_picture(session->backend, rgb);
}

uint8_t *still_take(Session *session, Pose pose)
{
    const int32_t *size = session->options.size;
    session_settle(session, pose);
    session_draw(session);
    uint8_t *rgb = NEW(uint8_t, at(0, size[1], 3 * size[0]));
    still_read(session, rgb);
    return rgb;
}
