// GLFW's functions, forwarded to a library that glfwInit loads. So a machine with no display needs
// neither GLFW nor the X11 or Wayland libraries behind it. A function is listed here to be used.
#define GLFW_INCLUDE_NONE
#include <GLFW/glfw3.h>
#include <dlfcn.h>
#include <string.h>

#include "base/console.h"

static void *library;

static void find_function(const char *name, void *function)
{
    void *address = dlsym(library, name);
    memcpy(function, &address, sizeof address);
}

int glfwInit(void)
{
    // GLFW 3.3 is the first with this function, and has all the others.
    if (!(library = dlopen("libglfw.so.3", RTLD_NOW)) || !dlsym(library, "glfwGetError")) {
        notice("a window needs GLFW 3.3; install libglfw3");
        return GLFW_FALSE;
    }
    __typeof__(glfwInit) *function;
    find_function("glfwInit", &function);
    return function();
}

// Looking one up takes a fraction of a microsecond, and any thread may.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define FORWARD(result, name, parameters, call)                                                    \
    result name parameters                                                                         \
    {                                                                                              \
        __typeof__(name) *function;                                                                \
        find_function(#name, &function);                                                           \
        call;                                                                                      \
    }
#define FUNCTION(result, name, parameters, arguments)                                              \
    FORWARD(result, name, parameters, return function arguments)
#define PROCEDURE(name, parameters, arguments) FORWARD(void, name, parameters, function arguments)
// NOLINTEND(bugprone-macro-parentheses)

FUNCTION(GLFWwindow *, glfwCreateWindow,
         (int width, int height, const char *title, GLFWmonitor *monitor, GLFWwindow *share),
         (width, height, title, monitor, share))
PROCEDURE(glfwDestroyWindow, (GLFWwindow * window), (window))
FUNCTION(const char *, glfwGetClipboardString, (GLFWwindow * window), (window))
PROCEDURE(glfwGetCursorPos, (GLFWwindow * window, double *xpos, double *ypos), (window, xpos, ypos))
FUNCTION(int, glfwGetError, (const char **description), (description))
PROCEDURE(glfwGetFramebufferSize, (GLFWwindow * window, int *width, int *height),
          (window, width, height))
FUNCTION(int, glfwGetKey, (GLFWwindow * window, int key), (window, key))
FUNCTION(GLFWmonitor *, glfwGetPrimaryMonitor, (void), ())
FUNCTION(GLFWglproc, glfwGetProcAddress, (const char *procname), (procname))
PROCEDURE(glfwGetVersion, (int *major, int *minor, int *rev), (major, minor, rev))
FUNCTION(const GLFWvidmode *, glfwGetVideoMode, (GLFWmonitor * monitor), (monitor))
FUNCTION(int, glfwGetWindowAttrib, (GLFWwindow * window, int attrib), (window, attrib))
PROCEDURE(glfwGetWindowContentScale, (GLFWwindow * window, float *xscale, float *yscale),
          (window, xscale, yscale))
FUNCTION(GLFWmonitor *, glfwGetWindowMonitor, (GLFWwindow * window), (window))
PROCEDURE(glfwGetWindowPos, (GLFWwindow * window, int *xpos, int *ypos), (window, xpos, ypos))
PROCEDURE(glfwGetWindowSize, (GLFWwindow * window, int *width, int *height),
          (window, width, height))
FUNCTION(void *, glfwGetWindowUserPointer, (GLFWwindow * window), (window))
PROCEDURE(glfwMakeContextCurrent, (GLFWwindow * window), (window))
PROCEDURE(glfwPollEvents, (void), ())
PROCEDURE(glfwPostEmptyEvent, (void), ())
FUNCTION(GLFWcharfun, glfwSetCharCallback, (GLFWwindow * window, GLFWcharfun callback),
         (window, callback))
FUNCTION(GLFWcursorenterfun, glfwSetCursorEnterCallback,
         (GLFWwindow * window, GLFWcursorenterfun callback), (window, callback))
FUNCTION(GLFWcursorposfun, glfwSetCursorPosCallback,
         (GLFWwindow * window, GLFWcursorposfun callback), (window, callback))
FUNCTION(GLFWdropfun, glfwSetDropCallback, (GLFWwindow * window, GLFWdropfun callback),
         (window, callback))
PROCEDURE(glfwSetInputMode, (GLFWwindow * window, int mode, int value), (window, mode, value))
FUNCTION(GLFWkeyfun, glfwSetKeyCallback, (GLFWwindow * window, GLFWkeyfun callback),
         (window, callback))
FUNCTION(GLFWmousebuttonfun, glfwSetMouseButtonCallback,
         (GLFWwindow * window, GLFWmousebuttonfun callback), (window, callback))
FUNCTION(GLFWscrollfun, glfwSetScrollCallback, (GLFWwindow * window, GLFWscrollfun callback),
         (window, callback))
PROCEDURE(glfwSetWindowMonitor,
          (GLFWwindow * window, GLFWmonitor *monitor, int xpos, int ypos, int width, int height,
           int refreshRate),
          (window, monitor, xpos, ypos, width, height, refreshRate))
FUNCTION(GLFWwindowrefreshfun, glfwSetWindowRefreshCallback,
         (GLFWwindow * window, GLFWwindowrefreshfun callback), (window, callback))
PROCEDURE(glfwSetWindowShouldClose, (GLFWwindow * window, int value), (window, value))
PROCEDURE(glfwSetWindowTitle, (GLFWwindow * window, const char *title), (window, title))
PROCEDURE(glfwSetWindowUserPointer, (GLFWwindow * window, void *pointer), (window, pointer))
PROCEDURE(glfwShowWindow, (GLFWwindow * window), (window))
PROCEDURE(glfwSwapBuffers, (GLFWwindow * window), (window))
PROCEDURE(glfwSwapInterval, (int interval), (interval))
PROCEDURE(glfwTerminate, (void), ())
PROCEDURE(glfwWaitEvents, (void), ())
PROCEDURE(glfwWaitEventsTimeout, (double timeout), (timeout))
PROCEDURE(glfwWindowHint, (int hint, int value), (hint, value))
PROCEDURE(glfwWindowHintString, (int hint, const char *value), (hint, value))
FUNCTION(int, glfwWindowShouldClose, (GLFWwindow * window), (window))
