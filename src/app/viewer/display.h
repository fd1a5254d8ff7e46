// The window, and the back end that draws into it.
#pragma once

#define GLFW_INCLUDE_NONE
#include <GLFW/glfw3.h>

#include "engine/renderer.h"
#include "render/gl/presenter.h"

// Zero is closed.
typedef struct {
    GLFWwindow *window;
    RenderBackend *cpu; // the back end, if OpenGL only presents its pictures
    Presenter presenter;
} Display;

// After glfwInit. The caller destroys the back end before glfwTerminate. NULL on failure.
RenderBackend *display_open(Display *display, Lens lens, const RendererOptions *options,
                            Error *error);
// Shows what the back end has drawn.
void display_present(Display *display);
