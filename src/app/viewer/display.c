#include "app/viewer/display.h"

#include "render/gl/gl_backend.h"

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
RenderBackend *display_open(Display *display, Lens lens, const RendererOptions *options,
                            Error *error)
{
    (void)options;
    for (int samples = 0;; samples = 4) {
        if (!(display->window = create_window(lens, samples))) {
            const char *why = NULL;
            glfwGetError(&why);
            error_set(error, STATUS_FAILED, "no OpenGL 3.3 on this display: %s",
                      why ? why : "no reason given");
            return NULL;
        }
        RenderBackend *backend = gl_backend_create(glfwGetProcAddress, error);
        if (!backend)
            return NULL;
        if (samples || backend->is_software) {
            glfwSwapInterval(1);
            glfwShowWindow(display->window);
            return backend;
        }
        backend->methods->destroy(backend);
        glfwDestroyWindow(display->window);
    }
}

void display_present(Display *display)
{
    glfwSwapBuffers(display->window);
}
