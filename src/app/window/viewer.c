// `view`: the window and its loop.
#include "app/window/viewer.h"

#include <stdarg.h>

#define RETRY_S 10.0
#define MESSAGE_S 3.0
#define PROGRESS_INTERVAL_S 0.1
// A terrain that opens within this time starts loading before the window does.
#define QUICK_OPEN_S 0.15
// Where swapping does not wait for the screen, frames still come no faster than this.
#define SHORTEST_FRAME_S (1.0 / 240)

World viewer_world(const Viewer *viewer)
{
    const Session *session = viewer->session;
    return (World){session->terrain, &session->pack->manifest, session->setup.lens,
                   session->frame ? session->frame->exaggeration
                                  : session->setup.look.exaggeration};
}

bool viewer_pick(const Viewer *viewer, Spot *spot)
{
    const World world = viewer_world(viewer);
    const Camera camera = camera_make(viewer->pilot.pose, world.lens, world.exaggeration);
    Hit hit;
    if (!terrain_pick(world.terrain, world.manifest, world.exaggeration, camera.eye,
                      camera_ray(&camera, viewer->cursor[0], viewer->cursor[1]), &hit))
        return false;
    spot->point = grid_locate(&world.manifest->grid, earth_locate(hit.position, &spot->height_m));
    spot->height_m /= world.exaggeration;
    return true;
}

void viewer_say(Viewer *viewer, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    vsnprintf(viewer->overlay.message, sizeof viewer->overlay.message, format, values);
    va_end(values);
    viewer->overlay.message_until_s = clock_now_s() + MESSAGE_S;
    viewer->stale = true;
}

void viewer_complain(Viewer *viewer, const Error *error)
{
    error_report(error);
    viewer_say(viewer, "%s", error->text);
    viewer->overlay.message_until_s += 3 * MESSAGE_S;
}

static GLFWwindow *create_window(Lens lens, int samples)
{
    glfwWindowHint(GLFW_CONTEXT_VERSION_MAJOR, 3);
    glfwWindowHint(GLFW_CONTEXT_VERSION_MINOR, 3);
    glfwWindowHint(GLFW_OPENGL_PROFILE, GLFW_OPENGL_CORE_PROFILE);
    glfwWindowHint(GLFW_SAMPLES, samples);
    glfwWindowHint(GLFW_STENCIL_BITS, 0);
    glfwWindowHint(GLFW_VISIBLE, GLFW_FALSE);
    glfwWindowHint(GLFW_SCALE_TO_MONITOR, GLFW_TRUE);
    glfwWindowHintString(GLFW_X11_CLASS_NAME, "terrawave");
    glfwWindowHintString(GLFW_X11_INSTANCE_NAME, "terrawave");
    GLFWwindow *window = glfwCreateWindow(lens.width, lens.height, "Terrawave", NULL, NULL);
    if (window)
        glfwMakeContextCurrent(window);
    return window;
}

// Whether multisampling is affordable is known only once there is a context to ask.
static bool open_window(Viewer *viewer, Error *error)
{
    Session *session = viewer->session;
    for (int samples = 0;; samples = 4) {
        if (!(viewer->window = create_window(session->setup.lens, samples))) {
            const char *why = NULL;
            glfwGetError(&why);
            return FAIL(error, "no OpenGL 3.3 on this display: %s", why ? why : "no reason given");
        }
        if (!session_start_renderer(session, glfwGetProcAddress, error))
            return false;
        if (samples || renderer_is_software(session->renderer))
            break;
        renderer_destroy(session->renderer);
        session->renderer = NULL;
        glfwDestroyWindow(viewer->window);
    }
    glfwSwapInterval(1);
    glfwShowWindow(viewer->window);
    return true;
}

static void show_title(Viewer *viewer)
{
    const char *slash = strrchr(viewer->name, '/');
    char *name = is_url(viewer->name)
                     ? url_for_messages(viewer->name)
                     : text_format("%s", slash && slash[1] ? slash + 1 : viewer->name);
    char title[sizeof viewer->title];
    snprintf(title, sizeof title, "%.200s - Terrawave%s", name,
             viewer->opener            ? " (opening)"
             : viewer->overlay.settled ? ""
                                       : " (loading)");
    free(name);
    if (strcmp(title, viewer->title) != 0)
        glfwSetWindowTitle(viewer->window, memcpy(viewer->title, title, sizeof title));
}

// Takes the opener's terrain. A dropped one that fails leaves the present one as it is.
static bool take_terrain(Viewer *viewer, Error *error)
{
    Session *session = viewer->session;
    char *name = text_format("%s", opener_name(viewer->opener));
    Pack *pack = opener_finish(viewer->opener, false, error);
    viewer->opener = NULL;
    free(pack ? viewer->name : name);
    if (!pack)
        return false;
    viewer->name = name;
    if (session->terrain) { // the camera, flight and track were the first terrain's
        session_close_terrain(session);
        ViewOptions *options = &session->options;
        options->camera[0] = options->camera_xy[0] = NAN;
        options->flight = options->track = NULL;
        options->follow = false;
        session->setup.look.focus = (Focus){0};
    }
    if (!session_adopt_pack(session, pack, error))
        return false;
    viewer->pilot = (Pilot){.pose = viewer->home = session->setup.pose};
    viewer->playing = session->setup.flight.count > 0;
    viewer->flight_s = session->setup.start_s;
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
    glfwGetFramebufferSize(viewer->window, &width, &height);
    if (width < 1 || height < 1 || glfwGetWindowAttrib(viewer->window, GLFW_ICONIFIED))
        return false;
    viewer->stale =
        viewer->stale || width != session->canvas.width || height != session->canvas.height;
    session->canvas = (Canvas){.width = width, .height = height};
    session->setup.lens = (Lens){width, height, session->setup.lens.fov_deg};
    return true;
}

// Sky and a progress bar, until the first terrain is open or the user gives up.
static bool await_terrain(Viewer *viewer)
{
    Session *session = viewer->session;
    while (!opener_is_done(viewer->opener)) {
        if (glfwWindowShouldClose(viewer->window) || glfwGetKey(viewer->window, GLFW_KEY_ESCAPE))
            return false;
        if (fit_window(viewer)) {
            const Camera camera = camera_make((Pose){0}, session->setup.lens, 1);
            const Drawing drawing = {.frame = &(Frame){0},
                                     .camera = &camera,
                                     .look = &(Look){.sun_deg = {180, 45}},
                                     .style = &session->setup.style};
            renderer_draw(session->renderer, &session->canvas, &drawing);
            overlay_draw(viewer, &drawing);
            glfwSwapBuffers(viewer->window);
        }
        show_title(viewer);
        glfwWaitEventsTimeout(PROGRESS_INTERVAL_S);
    }
    return true;
}

// Returns whether the camera will go on moving.
static bool steer(Viewer *viewer, double elapsed_s)
{
    const Flight *flight = &viewer->session->setup.flight;
    const World world = viewer_world(viewer);
    const Vec3 thrust = input_thrust(viewer);
    if (viewer->playing) {
        viewer->pilot.pose = flight_pose(flight, viewer->flight_s += elapsed_s);
        viewer->playing =
            viewer->flight_s < flight->items[flight->count - 1].time_s && vec3_length(thrust) == 0;
    }
    return pilot_step(&viewer->pilot, &world, thrust, elapsed_s) || viewer->playing ||
           vec3_length(thrust) > 0;
}

// The magnifier moves only with the cursor or the camera. Following the ground that it changes, it
// might never come to rest.
static void follow_cursor(Viewer *viewer, bool moved)
{
    Session *session = viewer->session;
    Look *look = &session->setup.look;
    const Grid *grid = &session->pack->manifest.grid;
    viewer->pointing = viewer->cursor_inside && viewer_pick(viewer, &viewer->pointed);
    if (look->magnifier && (moved || viewer->cursor_moved)) {
        const Vec3 position = grid_position(grid, viewer->pointed.point,
                                            viewer->pointed.height_m * look->exaggeration);
        look->focus = viewer->pointing ? magnifier_at(grid, &session->camera, viewer->pointed.point,
                                                      vec3_distance(position, session->camera.eye))
                                       : (Focus){0};
    }
    viewer->stale = viewer->stale || (viewer->cursor_moved && !viewer->overlay.hidden);
    viewer->cursor_moved = false;
}

static void draw(Viewer *viewer, double start_s)
{
    Session *session = viewer->session;
    session_draw(session);
    char name[CAPTURE_NAME_SIZE];
    Error error;
    if (viewer->wants_screenshot && capture_screenshot(&session->canvas, name, &error))
        viewer_say(viewer, "saved %s", name);
    else if (viewer->wants_screenshot)
        viewer_complain(viewer, &error);
    const Drawing drawing = session_drawing(session);
    overlay_draw(viewer, &drawing);
    glfwSwapBuffers(viewer->window);
    viewer->overlay.frame_ms = mix(viewer->overlay.frame_ms, (clock_now_s() - start_s) * 1e3, 0.2);
    viewer->stale = viewer->wants_screenshot = false;
}

// Returns whether the next frame is due at once.
static bool run_frame(Viewer *viewer, double now_s, double elapsed_s)
{
    Session *session = viewer->session;
    Overlay *overlay = &viewer->overlay;
    if (overlay->message[0] && now_s >= overlay->message_until_s) {
        overlay->message[0] = '\0';
        viewer->stale = true;
    }
    if (!fit_window(viewer))
        return false;
    const bool moving = steer(viewer, elapsed_s),
               moved = !pose_equal(&viewer->pilot.pose, &session->camera.pose);
    recorder_note(&viewer->recorder, viewer->pilot.pose, now_s, elapsed_s == 0);
    follow_cursor(viewer, moved);
    const Frame *frame = session_update(session, viewer->pilot.pose, now_s);
    const bool was_settled = overlay->settled;
    overlay->settled = frame->settled && !moving && !frame->changed;
    if (viewer->stale || viewer->opener || moved || frame->changed ||
        overlay->settled != was_settled)
        draw(viewer, now_s);
    show_title(viewer);
    // New ground may have risen through the camera.
    return moving || frame->changed || terrain_is_busy(session->terrain);
}

// With nothing due, the process sleeps until an event or a worker wakes it.
static void rest(const Viewer *viewer, bool complete)
{
    double timeout_s = viewer->opener ? PROGRESS_INTERVAL_S : complete ? INFINITY : RETRY_S;
    if (viewer->overlay.message[0])
        timeout_s = clamp(viewer->overlay.message_until_s - clock_now_s(), 1e-3, timeout_s);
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
         !glfwWindowShouldClose(viewer->window);) {
        Error error;
        if (viewer->opener && opener_is_done(viewer->opener) && !take_terrain(viewer, &error))
            viewer_complain(viewer, &error);
        const double now_s = clock_now_s();
        if (now_s > retried_s + RETRY_S) {
            store_retry(terrain_store(session->terrain));
            retried_s = now_s;
        }
        busy = run_frame(viewer, now_s, busy ? fmin(now_s - last_s, 0.5) : 0);
        last_s = now_s;
        const bool complete = session_check_complete(session, &error);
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
           recorder_stop(&viewer->recorder, viewer->pilot.pose, clock_now_s(), error);
}

static bool view(Session *session, char *const *arguments, Error *error)
{
    session->options.terrain.name = "demo";
    if (!session_parse(session, &view_command, NULL, NULL, arguments, error))
        return false;
    const char *name = session->options.terrain.name;
    // A wrong name is the likelier mistake, and is reported first.
    if (!terrain_request_check(&session->options.terrain, error))
        return false;
    if (!glfwInit())
        return FAIL(error,
                    "there is no display to open a window on; for a picture, run: terrawave "
                    "screenshot %s -o view.png",
                    is_url(name) ? "URL" : name);
    session->setup.terrain.wake = glfwPostEmptyEvent;
    Viewer viewer = {.session = session,
                     .name = text_format("%s", name),
                     .opener = opener_start(&session->options.terrain)};
    const bool ok = run_window(&viewer, error);
    Error ignored;
    if (viewer.opener)
        pack_close(opener_finish(viewer.opener, true, &ignored));
    free(viewer.name);
    free(viewer.overlay.font.atlas);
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
