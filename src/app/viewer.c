// `view`: the window and its loop.
#include "app/viewer.h"

#include "app/image.h"
#include "base/files.h"

#define RETRY_S 10.0
// Where swapping does not wait for the screen, frames still come no faster than this.
#define SHORTEST_FRAME_S (1.0 / 240)

World viewer_world(const Viewer *viewer)
{
    const Session *session = viewer->session;
    return (World){session->terrain, &session->pack->manifest, session->setup.lens,
                   session->setup.look.exaggeration};
}

static GLFWwindow *create_window(Lens lens, int samples)
{
    glfwWindowHint(GLFW_CONTEXT_VERSION_MAJOR, 3);
    glfwWindowHint(GLFW_CONTEXT_VERSION_MINOR, 3);
    glfwWindowHint(GLFW_OPENGL_PROFILE, GLFW_OPENGL_CORE_PROFILE);
    glfwWindowHint(GLFW_SAMPLES, samples);
    glfwWindowHint(GLFW_STENCIL_BITS, 0);
    glfwWindowHint(GLFW_VISIBLE, GLFW_FALSE);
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

static void save_screenshot(const Canvas *canvas)
{
    char path[32];
    for (int32_t number = 1;
         snprintf(path, sizeof path, "terrawave-%03d.png", number) && file_exists(path);)
        number++;
    uint8_t *rgb = canvas_read(canvas);
    Error error;
    if (image_write_png(path, rgb, canvas->width, canvas->height, false, &error))
        notice("saved %s", path);
    else
        error_report(&error);
    free(rgb);
}

static void show_state(Viewer *viewer, bool settled)
{
    const Look *look = &viewer->session->setup.look;
    char title[sizeof viewer->title];
    snprintf(title, sizeof title, "Terrawave - method %s, %s%s - %s",
             method_name(look->stitching.method), profile_name(look->stitching.profile),
             look->force_levels ? ", levels forced" : "", settled ? "settled" : "loading");
    if (strcmp(title, viewer->title) != 0)
        glfwSetWindowTitle(viewer->window, memcpy(viewer->title, title, sizeof title));
}

// Returns whether the camera will go on moving.
static bool steer(Viewer *viewer, double now_s, double elapsed_s)
{
    const Flight *flight = &viewer->session->setup.flight;
    const World world = viewer_world(viewer);
    const Vec3 thrust = input_thrust(viewer);
    if (viewer->playing) {
        const double time_s = now_s - viewer->flight_zero_s;
        viewer->pilot.pose = flight_pose(flight, time_s);
        viewer->playing =
            time_s < flight->items[flight->count - 1].time_s && vec3_length(thrust) == 0;
    }
    return pilot_step(&viewer->pilot, &world, thrust, elapsed_s) || viewer->playing ||
           vec3_length(thrust) > 0;
}

// Returns whether the next frame is due at once.
static bool run_frame(Viewer *viewer, double now_s, double elapsed_s)
{
    Session *session = viewer->session;
    int width, height;
    glfwGetFramebufferSize(viewer->window, &width, &height);
    if (width < 1 || height < 1 || glfwGetWindowAttrib(viewer->window, GLFW_ICONIFIED))
        return false;
    const bool resized = width != session->canvas.width || height != session->canvas.height;
    session->canvas = (Canvas){.width = width, .height = height};
    session->setup.lens = (Lens){width, height, session->setup.lens.fov_deg};
    const bool moving = steer(viewer, now_s, elapsed_s),
               moved = !pose_equal(&viewer->pilot.pose, &session->camera.pose);
    const Frame *frame = session_update(session, viewer->pilot.pose, now_s);
    if (viewer->stale || resized || moved || frame->changed) {
        session_draw(session);
        if (viewer->wants_screenshot)
            save_screenshot(&session->canvas);
        glfwSwapBuffers(viewer->window);
        viewer->stale = viewer->wants_screenshot = false;
    }
    show_state(viewer, frame->settled && !moving && !frame->changed);
    // New ground may have risen through the camera.
    return moving || frame->changed || terrain_is_busy(session->terrain);
}

static void run_loop(Viewer *viewer)
{
    Session *session = viewer->session;
    bool busy = true, told = false;
    for (double last_s = clock_now_s(), retried_s = last_s;
         !glfwWindowShouldClose(viewer->window);) {
        const double now_s = clock_now_s();
        if (now_s > retried_s + RETRY_S) {
            store_retry(terrain_store(session->terrain));
            retried_s = now_s;
        }
        busy = run_frame(viewer, now_s, busy ? fmin(now_s - last_s, 0.5) : 0);
        last_s = now_s;
        Error missing;
        const bool complete = session_check_complete(session, &missing);
        if (!complete && !told)
            error_report(&missing);
        told = told || !complete;
        if (busy) {
            clock_sleep_s(fmax(now_s + SHORTEST_FRAME_S - clock_now_s(), 0));
            glfwPollEvents();
        } else if (complete) {
            glfwWaitEvents();
        } else {
            glfwWaitEventsTimeout(RETRY_S);
        }
    }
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
    Viewer viewer = {.session = session, .stale = true};
    session->setup.terrain.wake = glfwPostEmptyEvent;
    bool ok = session_open_terrain(session, error);
    if (ok)
        session_start_loading(session);
    if ((ok = ok && open_window(&viewer, error))) {
        viewer.pilot.pose = viewer.home = session->setup.pose;
        viewer.playing = session->setup.flight.count > 0;
        viewer.flight_zero_s = clock_now_s() - session->setup.start_s;
        input_attach(&viewer);
        fputs(input_help, stderr);
        run_loop(&viewer);
    }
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
