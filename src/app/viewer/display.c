#include "app/viewer/display.h"

#include "render/cpu/cpu_backend.h"
#include "render/gl/gl_backend.h"
#include "render/gl/gpu.h"

// The desktop file's name, by which a desktop finds the window's icon.
#define APPLICATION_ID "terrawave"

// GLFW 3.4's number. The library is loaded at run time, and may be newer than its header.
#ifndef GLFW_WAYLAND_APP_ID
#define GLFW_WAYLAND_APP_ID 0x00026001
#endif

static void name_application(void)
{
    int major, minor;
    glfwGetVersion(&major, &minor, NULL);
    glfwWindowHintString(GLFW_X11_CLASS_NAME, APPLICATION_ID);
    glfwWindowHintString(GLFW_X11_INSTANCE_NAME, APPLICATION_ID);
    if (major > 3 || minor >= 4)
        glfwWindowHintString(GLFW_WAYLAND_APP_ID, APPLICATION_ID);
}

// In place of any that it has.
static bool create_window(Display *display, Lens lens, int depth_bits, int samples, Error *error)
{
    if (display->window)
        glfwDestroyWindow(display->window);
    glfwWindowHint(GLFW_CONTEXT_VERSION_MAJOR, 3);
    glfwWindowHint(GLFW_CONTEXT_VERSION_MINOR, 3);
    glfwWindowHint(GLFW_OPENGL_PROFILE, GLFW_OPENGL_CORE_PROFILE);
    glfwWindowHint(GLFW_SAMPLES, samples);
    glfwWindowHint(GLFW_DEPTH_BITS, depth_bits);
    glfwWindowHint(GLFW_STENCIL_BITS, 0);
    glfwWindowHint(GLFW_VISIBLE, GLFW_FALSE);
    glfwWindowHint(GLFW_SCALE_TO_MONITOR, GLFW_TRUE);
    name_application();
    if (!(display->window = glfwCreateWindow(lens.width, lens.height, "Terrawave", NULL, NULL))) {
        const char *why = NULL;
        glfwGetError(&why);
        return FAIL(error, "no OpenGL 3.3 on this display: %s", why ? why : "no reason given");
    }
    glfwMakeContextCurrent(display->window);
    return true;
}

// Whether there is a GPU is known only once there is a context to ask. The first window is the
// CPU's, which needs no depth buffer and cannot be multisampled.
static RenderBackend *open_backend(Display *display, Lens lens, const RendererOptions *options,
                                   Error *error)
{
    if (!create_window(display, lens, 0, 0, error))
        return NULL;
    const bool gpu = gpu_is_behind_context(glfwGetProcAddress);
    if (options->choice == RENDERER_CPU || (options->choice == RENDERER_AUTO && !gpu))
        return display->cpu =
                   gl_load(glfwGetProcAddress, error) ? renderer_open_cpu(options, true) : NULL;
    const bool full =
        options->gl_quality == QUALITY_AUTO ? gpu : options->gl_quality == QUALITY_FULL;
    return create_window(display, lens, 24, full ? GL_BACKEND_SAMPLES : 0, error)
               ? gl_backend_create(glfwGetProcAddress,
                                   &(GlOptions){.quality = full ? QUALITY_FULL : QUALITY_FAST},
                                   error)
               : NULL;
}

RenderBackend *display_open(Display *display, Lens lens, const RendererOptions *options,
                            Error *error)
{
    RenderBackend *backend = open_backend(display, lens, options, error);
    if (backend) {
        glfwSwapInterval(1);
        glfwShowWindow(display->window);
    }
    return backend;
}

void display_present(Display *display)
{
    if (display->cpu) {
        int32_t width, height;
        const uint8_t *pixels = cpu_backend_picture(display->cpu, &width, &height);
        presenter_show(&display->presenter, pixels, width, height);
    }
    glfwSwapBuffers(display->window);
}
