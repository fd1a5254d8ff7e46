// `view`: the window and its loop.
#include "app/viewer/additions.h"
#include "app/viewer/hud.h"
#include "app/viewer/input.h"
#include "app/viewer/place_prompt.h"
#include "app/viewer/playback.h"
#include "locate/locate.h"
#include "net/url.h"

// A server that is down is not pestered, and one that is back is soon noticed.
#define RETRY_S 10.0

#define PROGRESS_INTERVAL_S 0.1
// A terrain that opens within this time starts loading before the window does.
#define QUICK_OPEN_S 0.15
// Where swapping does not wait for the screen, frames still come no faster than this.
#define SHORTEST_FRAME_S (1.0 / 240)

static bool open_window(Viewer *viewer, Error *error)
{
    RenderBackend *backend = display_open(&viewer->display, viewer->session->setup.lens,
                                          &viewer->session->setup.renderer, error);
    if (backend)
        session_use_backend(viewer->session, backend);
    return backend != NULL;
}

static void show_title(Viewer *viewer)
{
    const char *slash = strrchr(viewer->name, '/');
    char *name = is_url(viewer->name)
                     ? url_for_messages(viewer->name)
                     : text_format("%s", slash && slash[1] ? slash + 1 : viewer->name);
    char title[sizeof viewer->title];
    snprintf(title, sizeof title, "%.200s - Terrawave%s", name,
             viewer->opener || viewer->additions ? " (opening)"
             : viewer->hud.settled               ? ""
                                                 : " (loading)");
    free(name);
    if (strcmp(title, viewer->title) != 0)
        glfwSetWindowTitle(viewer->display.window, memcpy(viewer->title, title, sizeof title));
}

// Takes the opener's terrain. A dropped one that fails leaves the present one as it is.
static bool take_terrain(Viewer *viewer, Error *error)
{
    Session *session = viewer->session;
    char *name = text_format("%s", opener_name(viewer->opener));
    Engine *engine = opener_finish(viewer->opener, false, error);
    viewer->opener = NULL;
    free(engine ? viewer->name : name);
    if (!engine)
        return false;
    viewer->name = name;
    if (session->engine) { // the camera, flight and track were the first terrain's
        additions_cancel(viewer);
        prompt_cancel(viewer);
        session_close_terrain(session);
        ViewOptions *options = &session->options;
        options->camera[0] = options->camera_xy[0] = NAN;
        options->flight = NULL;
        options->follow = false;
        options->place = (PlaceOptions){0};
        session->setup.settings.focus = (Focus){0};
    }
    if (!session_adopt_engine(session, engine, error))
        return false;
    viewer->control = (CameraControl){.pose = viewer->home = session->setup.pose};
    viewer->playing = session->setup.flight.count > 0;
    viewer->has_flight = session->options.flight != NULL;
    viewer->replaying = session->options.follow;
    viewer->flight_s = session->setup.start_s;
    if (session->setup.tracks && !viewer->playing)
        viewer_say(viewer, REPLAY_HINT);
    viewer->measured = 0;
    viewer->stale = true;
    session_start_loading(session);
    return true;
}

// Returns whether there is anything to draw on.
static bool fit_window(Viewer *viewer)
{
    Session *session = viewer->session;
    int width, height;
    glfwGetFramebufferSize(viewer->display.window, &width, &height);
    if (width < 1 || height < 1 || glfwGetWindowAttrib(viewer->display.window, GLFW_ICONIFIED))
        return false;
    Lens *lens = &session->setup.lens;
    viewer->stale = viewer->stale || width != lens->width || height != lens->height;
    *lens = (Lens){width, height, lens->fov_deg};
    float scale;
    glfwGetWindowContentScale(viewer->display.window, NULL, &scale);
    viewer->hud.scale = clamp_f32(scale, 1, 4);
    if (session->engine)
        overlay_stack_set_density(engine_overlays(session->engine), viewer->hud.scale);
    Error error;
    return session->backend->methods->resize(session->backend, width, height, &error);
}

static void draw_empty_sky(Viewer *viewer)
{
    Session *session = viewer->session;
    DrawList list = {.camera = camera_make(WGS84, (Pose){.altitude_m = 0}, session->setup.lens, 1),
                     .near_m = 1,
                     .style = session->setup.style};
    list.air = atmosphere_make(
        &list.camera, &(Weather){.sun_deg = {180, 45}, .exaggeration = 1, .far_side_m = INFINITY});
    hud_draw(viewer, &list);
    session->backend->methods->draw(session->backend, &list);
    display_present(&viewer->display);
    free(list.shapes.vertices.items);
}

// Sky and a progress bar, until the first terrain is open or the user gives up.
static bool await_terrain(Viewer *viewer)
{
    while (!opener_is_done(viewer->opener)) {
        if (glfwWindowShouldClose(viewer->display.window) ||
            glfwGetKey(viewer->display.window, GLFW_KEY_ESCAPE))
            return false;
        if (fit_window(viewer))
            draw_empty_sky(viewer);
        show_title(viewer);
        glfwWaitEventsTimeout(PROGRESS_INTERVAL_S);
    }
    return true;
}

// Returns whether the camera will go on moving.
static bool steer(Viewer *viewer, double elapsed_s)
{
    const Flight *flight = &viewer->session->setup.flight;
    const Flyover flyover = viewer_flyover(viewer);
    const Vec3 thrust = input_thrust(viewer);
    if (viewer->playing && !viewer->scrubbing) {
        viewer->control.pose = flight_pose(flight, viewer->flight_s += elapsed_s);
        viewer->playing =
            viewer->flight_s < flight->items[flight->count - 1].time_s && vec3_length(thrust) == 0;
    }
    return control_step(&viewer->control, &flyover, thrust, elapsed_s) || viewer->playing ||
           vec3_length(thrust) > 0;
}

// The magnifier moves only with the cursor or the camera. Following the ground that it changes, it
// might never come to rest.
static void follow_cursor(Viewer *viewer, bool moved)
{
    Session *session = viewer->session;
    ViewSettings *settings = &session->setup.settings;
    const Grid *grid = &engine_info(session->engine)->grid;
    if (moved || viewer->cursor_moved || engine_frame(session->engine)->changed)
        viewer->pointing = viewer->cursor_inside && (settings->magnifier || !viewer->hud.hidden) &&
                           viewer_pick(viewer, &viewer->pointed);
    if (settings->magnifier && (moved || viewer->cursor_moved)) {
        const Vec3 position = grid_position(grid, viewer->pointed.point,
                                            viewer->pointed.height_m * settings->exaggeration);
        settings->focus =
            viewer->pointing
                ? magnifier_at(grid, engine_camera(session->engine), viewer->pointed.point,
                               vec3_distance(position, engine_camera(session->engine)->eye))
                : (Focus){0};
    }
    viewer->stale = viewer->stale || (viewer->cursor_moved && !viewer->hud.hidden);
    viewer->cursor_moved = false;
}

// It leaves out the head-up display.
static void save_screenshot(Viewer *viewer)
{
    char name[CAPTURE_NAME_SIZE];
    Error error;
    if (viewer->session->setup.tracks)
        viewer->session->setup.tracks->show.stats = false;
    session_draw(viewer->session);
    if (capture_screenshot(viewer->session, name, &error))
        viewer_say(viewer, "saved %s", name);
    else
        viewer_complain(viewer, &error);
}

static void draw(Viewer *viewer, double start_s)
{
    Session *session = viewer->session;
    playback_show(viewer);
    if (viewer->wants_screenshot) {
        save_screenshot(viewer);
        playback_show(viewer);
    }
    DrawList *list = engine_compose(session->engine, &session->setup.style);
    hud_draw(viewer, list);
    session->backend->methods->draw(session->backend, list);
    display_present(&viewer->display);
    viewer->hud.frame_ms = mix(viewer->hud.frame_ms, (clock_now_s() - start_s) * 1e3, 0.2);
    viewer->stale = viewer->wants_screenshot = false;
}

// Returns whether the next frame is due at once.
static bool run_frame(Viewer *viewer, double now_s, double elapsed_s)
{
    Session *session = viewer->session;
    Hud *hud = &viewer->hud;
    if (hud->message[0] && now_s >= hud->message_until_s) {
        hud->message[0] = '\0';
        viewer->stale = true;
    }
    if (!fit_window(viewer))
        return false;
    const bool moving = steer(viewer, elapsed_s),
               moved = !pose_equal(&viewer->control.pose, &engine_camera(session->engine)->pose);
    recorder_note(&viewer->recorder, viewer->control.pose, now_s, elapsed_s == 0);
    follow_cursor(viewer, moved);
    const Frame *frame = session_step(session, viewer->control.pose, now_s);
    const bool was_settled = hud->settled;
    const OverlayStack *overlays = engine_overlays(session->engine);
    const bool changing = frame->changed || viewer->playing || overlay_stack_is_fading(overlays);
    hud->settled = frame->settled && !moving && !changing;
    if (viewer->stale || viewer->opener || moved || changing || hud->settled != was_settled)
        draw(viewer, now_s);
    show_title(viewer);
    // New ground may have risen through the camera.
    return moving || changing || overlay_stack_is_fading(overlays) ||
           engine_is_busy(session->engine);
}

// With nothing due, the process sleeps until an event or a worker wakes it.
static void rest(const Viewer *viewer, bool complete)
{
    double timeout_s = viewer->opener ? PROGRESS_INTERVAL_S : complete ? INFINITY : RETRY_S;
    if (viewer->hud.message[0])
        timeout_s = clamp(viewer->hud.message_until_s - clock_now_s(), 1e-3, timeout_s);
    if (isinf(timeout_s))
        glfwWaitEvents();
    else
        glfwWaitEventsTimeout(timeout_s);
}

static void run_loop(Viewer *viewer)
{
    Session *session = viewer->session;
    bool busy = true, told = false;
    input_attach(viewer);
    for (double last_s = clock_now_s(), retried_s = last_s;
         !glfwWindowShouldClose(viewer->display.window);) {
        Error error;
        if (viewer->opener && opener_is_done(viewer->opener) && !take_terrain(viewer, &error))
            viewer_complain(viewer, &error);
        additions_collect(viewer);
        prompt_collect(viewer);
        const double now_s = clock_now_s();
        if (now_s > retried_s + RETRY_S) {
            engine_retry(session->engine);
            retried_s = now_s;
        }
        busy = run_frame(viewer, now_s, busy ? fmin(now_s - last_s, 0.5) : 0);
        last_s = now_s;
        const bool complete = engine_check_complete(session->engine, &error);
        if (!complete && !told) {
            viewer_complain(viewer, &error);
            told = busy = true;
        }
        if (busy) {
            clock_sleep_s(fmax(now_s + SHORTEST_FRAME_S - clock_now_s(), 0));
            glfwPollEvents();
        } else {
            rest(viewer, complete);
        }
    }
}

static bool run_window(Viewer *viewer, Error *error)
{
    for (const double until_s = clock_now_s() + QUICK_OPEN_S;
         !opener_is_done(viewer->opener) && clock_now_s() < until_s;)
        clock_sleep_s(0.001);
    if ((opener_is_done(viewer->opener) && !take_terrain(viewer, error)) ||
        !open_window(viewer, error))
        return false;
    if (viewer->opener && !await_terrain(viewer))
        return true;
    if (viewer->opener && !take_terrain(viewer, error))
        return false;
    run_loop(viewer);
    return !viewer->recorder.stream ||
           recorder_stop(&viewer->recorder, viewer->control.pose, clock_now_s(), error);
}

static bool view(Session *session, char *const *arguments, Error *error)
{
    session->options.terrain.name = "demo";
    session->options.replays = REPLAY_WINDOW;
    if (!session_parse(session, &view_command, NULL, NULL, arguments, error))
        return false;
    const char *name = session->options.terrain.name;
    // A wrong name is the likelier mistake, and is reported first.
    if (!terrain_request_check(&session->options.terrain, error) ||
        !session_read_additions(session, error))
        return false;
    if (session->setup.tracks)
        session->setup.tracks->show.stats = !session->options.flight;
    if (!glfwInit())
        return FAIL(error,
                    "there is no display to open a window on; for a picture, run: terrawave "
                    "screenshot %s -o view.png",
                    is_url(name) ? "URL" : name);
    session->setup.streamer.wake = glfwPostEmptyEvent;
    Viewer viewer = {.session = session,
                     .name = text_format("%s", name),
                     .opener = opener_start(&session->options.terrain, &session->setup.streamer)};
    const bool ok = run_window(&viewer, error);
    Error ignored;
    additions_cancel(&viewer);
    prompt_cancel(&viewer);
    if (viewer.opener)
        engine_close(opener_finish(viewer.opener, true, &ignored));
    free(viewer.name);
    typesetter_destroy(viewer.hud.typesetter, session->backend);
    session_close(session);
    glfwTerminate();
    return ok;
}

static bool run(char *const *arguments, Error *error)
{
    return session_run(view, arguments, error);
}

const Command view_command = {"view", "[TERRAIN]",
                              "Flies over a terrain in a window; with none, over the demo.",
                              "dem.tif --imagery ortho.tif", run};
