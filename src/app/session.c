#include "app/session.h"

#include "locate/tile_location.h"
#include "overlay/contours.h"
#include "overlay/slope_legend.h"

// The first plan waits for the viewsheds, which take less than this.
#define FIRST_PLAN_S 0.02

// A track as TERRAIN is shown on the whole earth.
static bool parse_operands(ViewOptions *options, const Command *command, const OptionGroup *groups,
                           char *const *arguments, Error *error)
{
    Words *tracks = &options->tracks.paths;
    if (options->replays == REPLAY_FILM)
        return command_parse_all(command, groups, arguments, tracks, error) &&
               (tracks->count ||
                FAIL_USAGE(error, "usage: terrawave %s %s", command->name, command->operands));
    if (!command_parse(command, groups, arguments, &options->terrain.name, error))
        return false;
    if (terrain_is_track(options->terrain.name)) {
        LIST_PUSH(*tracks, NULL);
        memmove(tracks->items + 1, tracks->items, (tracks->count - 1) * sizeof *tracks->items);
        tracks->items[0] = options->terrain.name;
        options->terrain.name = implied_world;
    }
    return true;
}

bool session_parse(Session *session, const Command *command, const Option *own, void *target,
                   char *const *arguments, Error *error)
{
    ViewOptions *options = &session->options;
    const OptionGroup groups[] = {{"Options", own, target, NULL},
                                  view_options_group(options),
                                  place_options_group(&options->place),
                                  track_options_group(&options->tracks),
                                  overlay_options_group(&options->maps),
                                  planning_options_group(&options->maps),
                                  stitching_options_group(&options->stitching),
                                  renderer_options_group(&options->renderer),
                                  terrain_request_group(&options->terrain, &console),
                                  web_request_group(&options->terrain),
                                  session->divisible ? part_options_group(&session->parts)
                                                     : (OptionGroup){0},
                                  {0}};
    return parse_operands(options, command, groups + (own ? 0 : 1), arguments, error) &&
           overlay_requests_from(&options->maps.words, &options->maps.overlays, error) &&
           view_setup_begin(options, &session->setup, error);
}

bool session_read_additions(Session *session, Error *error)
{
    const Words *tracks = &session->options.tracks.paths;
    ViewSetup *setup = &session->setup;
    ViewOptions *options = &session->options;
    if (!(setup->tracks || !tracks->count ||
          (setup->tracks = tracks_read(tracks, &console, error))) ||
        !(setup->maps.count || maps_read(&options->maps.overlays, NULL, &setup->maps, error)) ||
        !place_options_find(&options->place, &options->terrain, error))
        return false;
    options->terrain.near = view_setup_place(options, setup);
    return true;
}

bool session_open_terrain(Session *session, Error *error)
{
    if (!session_read_additions(session, error))
        return false;
    Engine *engine = engine_open(&session->options.terrain, &session->setup.streamer, error);
    return engine && session_adopt_engine(session, engine, error);
}

// A class is found from the finest imagery, which is just what the policy should spare reading.
void session_check_classes(const Session *session)
{
    const ViewSettings *settings = &session->setup.settings;
    const Layer *imagery = &engine_info(session->engine)->layers[LAYER_IMAGERY];
    if ((settings->by_importance || settings->show_classes) && imagery->present &&
        imagery->kind == PYRAMID_PICTURES)
        notice("web tiles have no texture classes, so acuity alone sets their resolution; "
               "`pack --bounds` classes them");
}

bool session_adopt_engine(Session *session, Engine *engine, Error *error)
{
    session->engine = engine;
    if (session->backend)
        engine_use_backend(engine, session->backend);
    engine_add_overlay(engine, labels_overlay(session->labels = labels_create()));
    ViewSetup *setup = &session->setup;
    const Grid *grid = &engine_info(engine)->grid;
    if (!maps_lay(&setup->maps, grid, 0, error) ||
        !view_setup_finish(&session->options, engine_source(engine), setup, error) ||
        !daylight_start(&setup->daylight, grid->body, setup->pose.place, error))
        return false;
    if (setup->tracks)
        tracks_attach(setup->tracks, engine, session->labels);
    maps_attach(&setup->maps, engine, session->labels);
    if (session->options.maps.contours_m > 0)
        engine_add_overlay(engine, contours_create(session->options.maps.contours_m));
    engine_add_overlay(engine, slope_legend_create());
    session_check_classes(session);
    return true;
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
    free(session->options.tracks.paths.items);
    free(session->parts.sbatch.items);
    map_options_free(&session->options.maps);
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

static void aim(Session *session, Pose pose)
{
    daylight_place_sun(&session->setup.daylight, pose.place, session->setup.settings.sun_deg);
    engine_aim(session->engine, pose, session->setup.lens, &session->setup.settings);
}

const Frame *session_step(Session *session, Pose pose, double now_s)
{
    aim(session, pose);
    overlay_stack_set_time(engine_overlays(session->engine), now_s);
    return engine_step(session->engine, now_s);
}

const Frame *session_settle(Session *session, Pose pose)
{
    aim(session, pose);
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

void session_tell_missing_font(const Session *session)
{
    const uint32_t character =
        typesetter_missing(overlay_stack_page(engine_overlays(session->engine))->typesetter);
    if (character)
        notice("no installed font has the character U+%04X, so it shows as a box; install "
               "fonts-noto-core, or fonts-noto-cjk for Chinese, Japanese and Korean",
               character);
}
