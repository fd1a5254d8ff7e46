#include "render/gl/headless.h"

#include "base/memory.h"

#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <string.h>

struct Headless {
    EGLDisplay display;
    EGLContext context;
};

static bool try_display(EGLDisplay display, Headless *headless)
{
    static const EGLint wanted[] = {EGL_SURFACE_TYPE, EGL_DONT_CARE, EGL_RENDERABLE_TYPE,
                                    EGL_OPENGL_BIT, EGL_NONE};
    static const EGLint version[] = {EGL_CONTEXT_MAJOR_VERSION,
                                     3,
                                     EGL_CONTEXT_MINOR_VERSION,
                                     3,
                                     EGL_CONTEXT_OPENGL_PROFILE_MASK,
                                     EGL_CONTEXT_OPENGL_CORE_PROFILE_BIT,
                                     EGL_NONE};
    if (display == EGL_NO_DISPLAY || !eglInitialize(display, NULL, NULL))
        return false;
    EGLConfig config;
    EGLint count = 0;
    EGLContext context =
        eglBindAPI(EGL_OPENGL_API) && eglChooseConfig(display, wanted, &config, 1, &count) && count
            ? eglCreateContext(display, config, EGL_NO_CONTEXT, version)
            : EGL_NO_CONTEXT;
    *headless = (Headless){display, context};
    if (context != EGL_NO_CONTEXT &&
        eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, context))
        return true;
    eglTerminate(display);
    return false;
}

// Drivers other than Mesa offer their GPUs only as devices.
static bool try_devices(Headless *headless, bool software)
{
    enum { MOST_DEVICES = 16 };
    const PFNEGLQUERYDEVICESEXTPROC list =
        (PFNEGLQUERYDEVICESEXTPROC)eglGetProcAddress("eglQueryDevicesEXT");
    const PFNEGLQUERYDEVICESTRINGEXTPROC describe =
        (PFNEGLQUERYDEVICESTRINGEXTPROC)eglGetProcAddress("eglQueryDeviceStringEXT");
    EGLDeviceEXT devices[MOST_DEVICES];
    EGLint count = 0;
    if (!list || !describe || !list(MOST_DEVICES, devices, &count))
        return false;
    for (EGLint i = 0; i < count; i++) {
        const char *extensions = describe(devices[i], EGL_EXTENSIONS);
        if ((extensions && strstr(extensions, "EGL_MESA_device_software")) == software &&
            try_display(eglGetPlatformDisplay(EGL_PLATFORM_DEVICE_EXT, devices[i], NULL), headless))
            return true;
    }
    return false;
}

Headless *headless_create(Error *error)
{
    setenv("EGL_LOG_LEVEL", "fatal", 0); // Mesa reports each driver that it tries
    Headless *headless = NEW(Headless, 1);
    if ((!getenv("LIBGL_ALWAYS_SOFTWARE") && try_devices(headless, false)) ||
        try_display(eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, EGL_DEFAULT_DISPLAY, NULL),
                    headless) ||
        try_devices(headless, true))
        return headless;
    free(headless);
    error_set(error, STATUS_FAILED,
              "no OpenGL 3.3: EGL finds no driver that offers it; install libegl-mesa0 and "
              "libgl1-mesa-dri");
    return NULL;
}

void headless_destroy(Headless *headless)
{
    if (!headless)
        return;
    eglMakeCurrent(headless->display, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
    eglDestroyContext(headless->display, headless->context);
    eglTerminate(headless->display);
    eglReleaseThread();
    free(headless);
}

GlLoader headless_loader(void)
{
    return eglGetProcAddress;
}
