#include "app/session.h"

#include "overlay/track_line.h"

// The first plan waits for the viewsheds, which take less than this.
#define FIRST_PLAN_S 0.02

bool session_parse(Session *session, const Command *command, const Option *own, void *target,
                   char *const *arguments, Error *error)
{
    ViewOptions *options = &session->options;
    const OptionGroup groups[] = {{"Options", own, target, NULL},
                                  view_options_group(options),
                                  place_options_group(&options->place),
                                  stitching_options_group(&options->stitching),
                                  renderer_options_group(&options->renderer),
                                  terrain_request_group(&options->terrain, &console),
                                  {0}};
    return command_parse(command, groups + (own ? 0 : 1), arguments, &options->terrain.name,
                         error) &&
           view_setup_begin(options, &session->setup, error);
}

bool session_open_terrain(Session *session, Error *error)
{
    Engine *engine = engine_open(&session->options.terrain, &session->setup.streamer, error);
    return engine && session_adopt_engine(session, engine, error);
}

bool session_adopt_engine(Session *session, Engine *engine, Error *error)
{
    session->engine = engine;
    if (session->backend)
        engine_use_backend(engine, session->backend);
    engine_add_overlay(engine, track_line_create(&session->setup.route));
    return view_setup_finish(&session->options, engine_source(engine), &session->setup, error);
}

void session_close_terrain(Session *session)
{
    engine_close(session->engine);
    view_setup_clear(&session->setup);
    session->engine = NULL;
}

void session_start_loading(Session *session)
{
    const double until_s = clock_now_s() + FIRST_PLAN_S;
    while (!session_step(session, session->setup.pose, clock_now_s())->planned &&
           clock_now_s() < until_s)
        engine_wait(session->engine, FIRST_PLAN_S / 10);
}

void session_use_backend(Session *session, RenderBackend *backend)
{
    session->backend = backend;
    if (session->engine)
        engine_use_backend(session->engine, backend);
}

bool session_start_headless(Session *session, Error *error)
{
    session_start_loading(session);
    RenderBackend *backend = renderer_open_headless(&session->setup.renderer, error);
    if (!backend)
        return false;
    session_use_backend(session, backend);
    return backend->methods->resize(backend, session->setup.lens.width, session->setup.lens.height,
                                    error);
}

void session_close(Session *session)
{
    session_close_terrain(session);
    if (session->backend)
        session->backend->methods->destroy(session->backend);
    terrain_request_free(&session->options.terrain);
    *session = (Session){0};
}

bool session_run(bool (*body)(Session *session, char *const *arguments, Error *error),
                 char *const *arguments, Error *error)
{
    Session session = {0};
    const bool ok = body(&session, arguments, error);
    session_close(&session);
    return ok;
}

const Frame *session_step(Session *session, Pose pose, double now_s)
{
    engine_aim(session->engine, pose, session->setup.lens, &session->setup.settings);
    return engine_step(session->engine, now_s);
}

const Frame *session_settle(Session *session, Pose pose)
{
    engine_aim(session->engine, pose, session->setup.lens, &session->setup.settings);
    return engine_settle(session->engine);
}

void session_draw(Session *session)
{
    engine_draw(session->engine, &session->setup.style);
}

uint8_t *session_read_picture(const Session *session)
{
    const Lens lens = session->setup.lens;
    uint8_t *rgb = NEW(uint8_t, at(0, lens.height, 3 * lens.width));
    session->backend->methods->read_picture(session->backend, rgb);
    return rgb;
}
