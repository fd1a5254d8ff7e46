#include "app/session.h"

// A track looks the same at every size of picture.
#define TRACKS_PER_HEIGHT 220.0

bool session_parse(Session *session, const Command *command, const Option *own, void *target,
                   char *const *arguments, Error *error)
{
    ViewOptions *options = &session->options;
    const OptionGroup groups[] = {{"Options", own, target, NULL},
                                  view_options_group(options),
                                  stitching_options_group(&options->stitching),
                                  terrain_request_group(&options->terrain),
                                  {0}};
    return command_parse(command, groups + (own ? 0 : 1), arguments, &options->terrain.name,
                         error) &&
           view_setup_begin(options, &session->setup, error);
}

bool session_open_terrain(Session *session, Error *error)
{
    Pack *pack = terrain_request_open(&session->options.terrain, error);
    return pack && session_adopt_pack(session, pack, error);
}

bool session_adopt_pack(Session *session, Pack *pack, Error *error)
{
    session->pack = pack;
    if (!view_setup_finish(&session->options, pack, &session->setup, error))
        return false;
    session->terrain = terrain_open(pack, &session->setup.terrain);
    return true;
}

void session_close_terrain(Session *session)
{
    terrain_close(session->terrain, &session->gpu);
    pack_close(session->pack);
    view_setup_clear(&session->setup);
    session->terrain = NULL;
    session->pack = NULL;
    session->frame = NULL;
    session->frozen = false;
}

bool session_start_renderer(Session *session, GlLoader loader, Error *error)
{
    if (!(session->renderer = renderer_create(loader, error)))
        return false;
    session->gpu = renderer_gpu();
    return true;
}

void session_start_loading(Session *session)
{
    const double until_s = clock_now_s() + 0.02;
    while (!session_update(session, session->setup.pose, clock_now_s())->planned &&
           clock_now_s() < until_s)
        terrain_wait(session->terrain, 0.002);
}

bool session_start_headless(Session *session, Error *error)
{
    session_start_loading(session);
    const Lens lens = session->setup.lens;
    return (session->headless = headless_create(error)) &&
           session_start_renderer(session, headless_loader(), error) &&
           canvas_create(&session->canvas, lens.width, lens.height,
                         renderer_is_software(session->renderer) ? CANVAS_COLOUR
                                                                 : CANVAS_MULTISAMPLED,
                         error);
}

void session_close(Session *session)
{
    session_close_terrain(session);
    canvas_destroy(&session->canvas);
    renderer_destroy(session->renderer);
    headless_destroy(session->headless);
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

const Frame *session_update(Session *session, Pose pose, double now_s)
{
    const ViewSetup *setup = &session->setup;
    const Camera camera = camera_make(session->frozen ? session->frozen_pose : pose, setup->lens,
                                      setup->look.exaggeration);
    session->frame = terrain_update(session->terrain, &camera, &setup->look,
                                    session->renderer ? &session->gpu : NULL, now_s);
    session->camera = camera_make(pose, setup->lens, session->frame->exaggeration);
    return session->frame;
}

Drawing session_drawing(const Session *session)
{
    return (Drawing){
        session->frame,           &session->camera,
        &session->setup.look,     &session->setup.style,
        &session->pack->manifest, terrain_clearance_m(session->terrain, &session->camera)};
}

void session_draw(Session *session)
{
    const Drawing drawing = session_drawing(session);
    renderer_draw(session->renderer, &session->canvas, &drawing);
    Sketch track = {0};
    route_sketch(&session->setup.route, session->terrain, drawing.manifest, &session->camera,
                 session->frame->exaggeration, fmax(session->canvas.height / TRACKS_PER_HEIGHT, 2),
                 &track);
    renderer_draw_sketch(session->renderer, &session->canvas, &drawing, &track);
    free(track.vertices.items);
}

void session_settle(Session *session, Pose pose)
{
    while (!session_update(session, pose, 0)->settled)
        terrain_wait(session->terrain, 1);
}

bool session_check_complete(const Session *session, Error *error)
{
    Error first;
    const int32_t failures = store_failures(terrain_store(session->terrain), &first);
    if (failures)
        error_set(error, STATUS_INCOMPLETE,
                  "%s: %d %s missing, so some ground is coarser than it should be: %s",
                  session->pack->name, failures, failures == 1 ? "block is" : "blocks are",
                  first.text);
    return failures == 0;
}
