#include "app/viewer/input.h"

#include "app/viewer/actions.h"
#include "app/viewer/place_prompt.h"
#include "app/viewer/playback.h"

#define DOUBLE_CLICK_S 0.35
#define CLICK_PIXELS 6.0
#define BOOST 4.0

static void on_button(GLFWwindow *window, int button, int action, int modifiers)
{
    Viewer *viewer = glfwGetWindowUserPointer(window);
    const Flyover flyover = viewer_flyover(viewer);
    const double *at = viewer->cursor;
    const bool in_place =
        hypot(at[0] - viewer->click_at[0], at[1] - viewer->click_at[1]) < CLICK_PIXELS;
    if (action == GLFW_RELEASE) {
        Spot spot;
        if (viewer->measuring && viewer->control.drag == DRAG_GRAB && in_place &&
            viewer_pick(viewer, &spot))
            action_measure_to(viewer, spot);
        viewer->control.drag = DRAG_NONE;
        playback_release(viewer);
        return;
    }
    if (button == GLFW_MOUSE_BUTTON_LEFT && playback_grab(viewer))
        return;
    viewer->playing = false;
    const bool plain_left =
        button == GLFW_MOUSE_BUTTON_LEFT && !(modifiers & (GLFW_MOD_CONTROL | GLFW_MOD_SHIFT));
    if (plain_left && clock_now_s() < viewer->click_s + DOUBLE_CLICK_S && in_place) {
        control_fly_to(&viewer->control, &flyover, at[0], at[1]);
        return;
    }
    viewer->click_s = plain_left ? clock_now_s() : 0;
    memcpy(viewer->click_at, at, sizeof viewer->click_at);
    const bool looking = button == GLFW_MOUSE_BUTTON_LEFT && (modifiers & GLFW_MOD_SHIFT);
    control_press(&viewer->control, &flyover,
                  plain_left ? DRAG_GRAB
                  : looking  ? DRAG_LOOK
                             : DRAG_ORBIT,
                  at[0], at[1]);
}

static void on_cursor(GLFWwindow *window, double x, double y)
{
    Viewer *viewer = glfwGetWindowUserPointer(window);
    const Flyover flyover = viewer_flyover(viewer);
    // Window coordinates are not pixels on a scaled display.
    int width, height;
    glfwGetWindowSize(window, &width, &height);
    viewer->cursor[0] = x * flyover.lens.width / fmax(width, 1);
    viewer->cursor[1] = y * flyover.lens.height / fmax(height, 1);
    viewer->cursor_moved = true;
    playback_scrub(viewer);
    control_move(&viewer->control, &flyover, viewer->cursor[0], viewer->cursor[1]);
}

static void on_enter(GLFWwindow *window, int entered)
{
    Viewer *viewer = glfwGetWindowUserPointer(window);
    viewer->cursor_inside = entered;
    viewer->cursor_moved = true;
}

static void on_drop(GLFWwindow *window, int count, const char **paths)
{
    action_open_files(glfwGetWindowUserPointer(window), paths, count);
}

static void on_scroll(GLFWwindow *window, double sideways, double notches)
{
    (void)sideways;
    Viewer *viewer = glfwGetWindowUserPointer(window);
    const Flyover flyover = viewer_flyover(viewer);
    const double *at = viewer->cursor;
    viewer->playing = false;
    control_scroll(&viewer->control, &flyover, notches, at[0], at[1]);
}

static void toggle_full_screen(Viewer *viewer)
{
    int *place = viewer->windowed;
    GLFWmonitor *monitor = glfwGetPrimaryMonitor();
    if (glfwGetWindowMonitor(viewer->display.window)) {
        glfwSetWindowMonitor(viewer->display.window, NULL, place[0], place[1], place[2], place[3],
                             GLFW_DONT_CARE);
    } else if (monitor) {
        const GLFWvidmode *mode = glfwGetVideoMode(monitor);
        glfwGetWindowPos(viewer->display.window, &place[0], &place[1]);
        glfwGetWindowSize(viewer->display.window, &place[2], &place[3]);
        glfwSetWindowMonitor(viewer->display.window, monitor, 0, 0, mode->width, mode->height,
                             mode->refreshRate);
    }
}

// Commands go by the letter typed, so they are where the keyboard's labels say.
static void on_character(GLFWwindow *window, unsigned int character)
{
    Viewer *viewer = glfwGetWindowUserPointer(window);
    (viewer->prompt.is_open ? prompt_take_character : action_for_character)(viewer, character);
}

static void on_key(GLFWwindow *window, int key, int scancode, int action, int modifiers)
{
    (void)scancode;
    Viewer *viewer = glfwGetWindowUserPointer(window);
    if (viewer->prompt.is_open && action != GLFW_RELEASE) {
        prompt_take_key(viewer, key, modifiers);
        return;
    }
    if (action != GLFW_PRESS)
        return;
    if (key == GLFW_KEY_F && (modifiers & GLFW_MOD_CONTROL))
        on_character(window, '/');
    if (key == GLFW_KEY_ESCAPE && !viewer->hud.help)
        glfwSetWindowShouldClose(window, GLFW_TRUE);
    if (key == GLFW_KEY_TAB) {
        viewer->hud.hidden = !viewer->hud.hidden;
        viewer->cursor_moved = true;
        viewer->stale = true;
    }
    if (key == GLFW_KEY_F11)
        toggle_full_screen(viewer);
    if (key == GLFW_KEY_F1 || (key == GLFW_KEY_ESCAPE && viewer->hud.help))
        on_character(window, '?');
    if (key == GLFW_KEY_HOME) {
        viewer->playing = viewer->replaying = false;
        viewer->stale = true;
        const Flyover flyover = viewer_flyover(viewer);
        control_glide(&viewer->control, &flyover, viewer->home);
    }
}

static void on_refresh(GLFWwindow *window)
{
    ((Viewer *)glfwGetWindowUserPointer(window))->stale = true;
}

void input_attach(Viewer *viewer)
{
    glfwSetWindowUserPointer(viewer->display.window, viewer);
    glfwSetMouseButtonCallback(viewer->display.window, on_button);
    glfwSetCursorPosCallback(viewer->display.window, on_cursor);
    glfwSetScrollCallback(viewer->display.window, on_scroll);
    glfwSetKeyCallback(viewer->display.window, on_key);
    glfwSetCharCallback(viewer->display.window, on_character);
    glfwSetWindowRefreshCallback(viewer->display.window, on_refresh);
    glfwSetCursorEnterCallback(viewer->display.window, on_enter);
    glfwSetDropCallback(viewer->display.window, on_drop);
    // A tap that begins and ends between two slow frames still counts.
    glfwSetInputMode(viewer->display.window, GLFW_STICKY_KEYS, GLFW_TRUE);
    viewer->cursor_inside = glfwGetWindowAttrib(viewer->display.window, GLFW_HOVERED);
    double x, y;
    glfwGetCursorPos(viewer->display.window, &x, &y);
    on_cursor(viewer->display.window, x, y);
}

static double held(const Viewer *viewer, int key, int other)
{
    // Both are always asked, which spends the taps that were typed into the prompt.
    const bool first = glfwGetKey(viewer->display.window, key) == GLFW_PRESS,
               second = glfwGetKey(viewer->display.window, other) == GLFW_PRESS;
    return (first || second) && !viewer->prompt.is_open && !viewer->prompt.search;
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
