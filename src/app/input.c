// The viewer's mouse and keyboard.
#include "app/viewer.h"

#define DOUBLE_CLICK_S 0.35
#define DOUBLE_CLICK_PIXELS 6.0
#define BOOST 4.0

const char input_help[] =
    "left drag        move the ground      W A S D, arrows  move\n"
    "wheel            zoom to the cursor   Q, E             down, up\n"
    "right drag       orbit                Shift            faster\n"
    "Shift+left drag  look around          Home             first view\n"
    "double click     fly there            Escape           quit\n"
    "M  stitching method   T  taper profile   H  force H/M/L levels   L  tint by level\n"
    "F  wireframe          U  unlit           [ ]  exaggeration       , .  turn the sun\n"
    "C  print the camera   P  screenshot      F11  full screen        F1  this help\n";

static void on_button(GLFWwindow *window, int button, int action, int modifiers)
{
    Viewer *viewer = glfwGetWindowUserPointer(window);
    const World world = viewer_world(viewer);
    const double *at = viewer->cursor;
    if (action == GLFW_RELEASE) {
        viewer->pilot.drag = DRAG_NONE;
        return;
    }
    viewer->playing = false;
    const bool plain_left =
        button == GLFW_MOUSE_BUTTON_LEFT && !(modifiers & (GLFW_MOD_CONTROL | GLFW_MOD_SHIFT));
    if (plain_left && clock_now_s() < viewer->click_s + DOUBLE_CLICK_S &&
        hypot(at[0] - viewer->click_at[0], at[1] - viewer->click_at[1]) < DOUBLE_CLICK_PIXELS) {
        pilot_fly_to(&viewer->pilot, &world, at[0], at[1]);
        return;
    }
    viewer->click_s = plain_left ? clock_now_s() : 0;
    memcpy(viewer->click_at, at, sizeof viewer->click_at);
    const bool looking = button == GLFW_MOUSE_BUTTON_LEFT && (modifiers & GLFW_MOD_SHIFT);
    pilot_press(&viewer->pilot, &world,
                plain_left ? DRAG_GRAB
                : looking  ? DRAG_LOOK
                           : DRAG_ORBIT,
                at[0], at[1]);
}

static void on_cursor(GLFWwindow *window, double x, double y)
{
    Viewer *viewer = glfwGetWindowUserPointer(window);
    const World world = viewer_world(viewer);
    // Window coordinates are not pixels on a scaled display.
    int width, height;
    glfwGetWindowSize(window, &width, &height);
    viewer->cursor[0] = x * world.lens.width / fmax(width, 1);
    viewer->cursor[1] = y * world.lens.height / fmax(height, 1);
    pilot_move(&viewer->pilot, &world, viewer->cursor[0], viewer->cursor[1]);
}

static void on_scroll(GLFWwindow *window, double sideways, double notches)
{
    (void)sideways;
    Viewer *viewer = glfwGetWindowUserPointer(window);
    const World world = viewer_world(viewer);
    const double *at = viewer->cursor;
    viewer->playing = false;
    pilot_scroll(&viewer->pilot, &world, notches, at[0], at[1]);
}

static void toggle_full_screen(Viewer *viewer)
{
    int *place = viewer->windowed;
    GLFWmonitor *monitor = glfwGetPrimaryMonitor();
    if (glfwGetWindowMonitor(viewer->window)) {
        glfwSetWindowMonitor(viewer->window, NULL, place[0], place[1], place[2], place[3],
                             GLFW_DONT_CARE);
    } else if (monitor) {
        const GLFWvidmode *mode = glfwGetVideoMode(monitor);
        glfwGetWindowPos(viewer->window, &place[0], &place[1]);
        glfwGetWindowSize(viewer->window, &place[2], &place[3]);
        glfwSetWindowMonitor(viewer->window, monitor, 0, 0, mode->width, mode->height,
                             mode->refreshRate);
    }
}

static void print_camera(const Pose *pose)
{
    printf("--camera %.8f,%.8f,%.3f,%.3f,%.3f\n", pose->place.lat_deg, pose->place.lon_deg,
           pose->altitude_m, pose->heading_deg, pose->pitch_deg);
    fflush(stdout);
}

// Commands go by the letter typed, so they are where the keyboard's labels say.
static void on_character(GLFWwindow *window, unsigned int character)
{
    Viewer *viewer = glfwGetWindowUserPointer(window);
    Look *look = &viewer->session->setup.look;
    switch (character >= 'A' && character <= 'Z' ? character + ('a' - 'A') : character) {
    case 'm':
        look->stitching.method = (Method)((look->stitching.method + 1) % METHOD_COUNT);
        break;
    case 't':
        look->stitching.profile = (Profile)((look->stitching.profile + 1) % PROFILE_COUNT);
        break;
    case 'h':
        look->force_levels = !look->force_levels;
        break;
    case 'l':
        look->show_levels = !look->show_levels;
        break;
    case 'u':
        look->unlit = !look->unlit;
        break;
    case 'f':
        viewer->session->setup.style.wireframe = !viewer->session->setup.style.wireframe;
        break;
    case '[':
        look->exaggeration = fmax(look->exaggeration / 1.25, 0.01);
        break;
    case ']':
        look->exaggeration = fmin(look->exaggeration * 1.25, 1000);
        break;
    case ',':
        look->sun_deg[0] = fmod(look->sun_deg[0] + 345, 360);
        break;
    case '.':
        look->sun_deg[0] = fmod(look->sun_deg[0] + 15, 360);
        break;
    case 'c':
        print_camera(&viewer->pilot.pose);
        break;
    case 'p':
        viewer->wants_screenshot = true;
        break;
    case '?':
        fputs(input_help, stderr);
        break;
    default:
        return;
    }
    viewer->stale = true;
}

static void on_key(GLFWwindow *window, int key, int scancode, int action, int modifiers)
{
    (void)scancode, (void)modifiers;
    Viewer *viewer = glfwGetWindowUserPointer(window);
    if (action != GLFW_PRESS)
        return;
    if (key == GLFW_KEY_ESCAPE)
        glfwSetWindowShouldClose(window, GLFW_TRUE);
    if (key == GLFW_KEY_F11)
        toggle_full_screen(viewer);
    if (key == GLFW_KEY_F1)
        on_character(window, '?');
    if (key == GLFW_KEY_HOME) {
        viewer->playing = false;
        pilot_glide(&viewer->pilot, viewer->home);
    }
}

static void on_refresh(GLFWwindow *window)
{
    ((Viewer *)glfwGetWindowUserPointer(window))->stale = true;
}

void input_attach(Viewer *viewer)
{
    glfwSetWindowUserPointer(viewer->window, viewer);
    glfwSetMouseButtonCallback(viewer->window, on_button);
    glfwSetCursorPosCallback(viewer->window, on_cursor);
    glfwSetScrollCallback(viewer->window, on_scroll);
    glfwSetKeyCallback(viewer->window, on_key);
    glfwSetCharCallback(viewer->window, on_character);
    glfwSetWindowRefreshCallback(viewer->window, on_refresh);
    double x, y;
    glfwGetCursorPos(viewer->window, &x, &y);
    on_cursor(viewer->window, x, y);
}

static double held(const Viewer *viewer, int key, int other)
{
    return glfwGetKey(viewer->window, key) == GLFW_PRESS ||
           glfwGetKey(viewer->window, other) == GLFW_PRESS;
}

Vec3 input_thrust(const Viewer *viewer)
{
    const Vec3 thrust = {
        held(viewer, GLFW_KEY_D, GLFW_KEY_RIGHT) - held(viewer, GLFW_KEY_A, GLFW_KEY_LEFT),
        held(viewer, GLFW_KEY_W, GLFW_KEY_UP) - held(viewer, GLFW_KEY_S, GLFW_KEY_DOWN),
        held(viewer, GLFW_KEY_E, GLFW_KEY_PAGE_UP) - held(viewer, GLFW_KEY_Q, GLFW_KEY_PAGE_DOWN)};
    return vec3_scale(thrust,
                      mix(1, BOOST, held(viewer, GLFW_KEY_LEFT_SHIFT, GLFW_KEY_RIGHT_SHIFT)));
}
