// Draws a terrain into a window of its own, and looks round slowly. Escape ends it, and so does a
// number of frames, if one is given.
//
//     cc window.c $(pkg-config --cflags --libs terrawave glfw3) -o window
//     ./window demo
#include <stdio.h>
#include <stdlib.h>

#define GLFW_INCLUDE_NONE
#include <GLFW/glfw3.h>
#include <terrawave.h>

#define DEGREES_A_SECOND 3.0

static tw_status fly(GLFWwindow *window, tw_terrain *terrain, long frames, tw_error *error)
{
    tw_camera camera = TW_INIT(tw_camera);
    tw_status status = tw_get_camera(terrain, &camera, error);
    for (double last_s = glfwGetTime();
         status == TW_OK && frames != 0 && !glfwWindowShouldClose(window) &&
         !glfwGetKey(window, GLFW_KEY_ESCAPE);
         frames -= frames > 0) {
        const double elapsed_s = glfwGetTime() - last_s;
        last_s += elapsed_s;
        camera.heading += DEGREES_A_SECOND * elapsed_s;
        glfwGetFramebufferSize(window, &camera.width, &camera.height);
        status = tw_set_camera(terrain, &camera, error);
        if (status == TW_OK)
            status = tw_step(terrain, elapsed_s, NULL, error);
        if (status == TW_OK || status == TW_INCOMPLETE)
            status = tw_draw_gl(terrain, error);
        // A simulator draws its own things here; see tw_get_projection and tw_to_view.
        glfwSwapBuffers(window);
        glfwPollEvents();
    }
    return status;
}

int main(int count, char **arguments)
{
    if (count < 2 || count > 3) {
        fputs("usage: window TERRAIN [FRAMES]\n", stderr);
        return 2;
    }
    GLFWwindow *window = NULL;
    if (glfwInit()) {
        glfwWindowHint(GLFW_CONTEXT_VERSION_MAJOR, 3);
        glfwWindowHint(GLFW_CONTEXT_VERSION_MINOR, 3);
        glfwWindowHint(GLFW_OPENGL_PROFILE, GLFW_OPENGL_CORE_PROFILE);
        window = glfwCreateWindow(960, 540, "libterrawave", NULL, NULL);
    }
    if (!window) {
        fputs("window: cannot open a window with OpenGL 3.3\n", stderr);
        return 1;
    }
    glfwMakeContextCurrent(window);
    glfwSwapInterval(1);

    tw_options options = TW_INIT(tw_options);
    options.gl_loader = glfwGetProcAddress;
    tw_error error;
    tw_terrain *terrain = tw_open(arguments[1], &options, &error);
    const long frames = count == 3 ? strtol(arguments[2], NULL, 10) : -1;
    const int ok = terrain && fly(window, terrain, frames, &error) == TW_OK;
    if (!ok)
        fprintf(stderr, "window: %s\n", error.message);
    tw_close(terrain);
    glfwTerminate();
    return ok ? 0 : 1;
}
