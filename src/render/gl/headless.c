#include "render/gl/headless.h"

#define EGL_NO_X11
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <dlfcn.h>
#include <string.h>

#include "base/memory.h"
#include "render/gl/gpu.h"

#define EGL_FUNCTIONS(X)                                                                           \
    X(eglBindAPI)                                                                                  \
    X(eglChooseConfig)                                                                             \
    X(eglCreateContext)                                                                            \
    X(eglDestroyContext)                                                                           \
    X(eglGetCurrentContext)                                                                        \
    X(eglGetPlatformDisplay)                                                                       \
    X(eglGetProcAddress)                                                                           \
    X(eglInitialize)                                                                               \
    X(eglMakeCurrent)

struct Headless {
#define DECLARE(name) __typeof__(name) *(name);
    EGL_FUNCTIONS(DECLARE)
#undef DECLARE
    EGLDisplay display;
    EGLContext context;
};

static bool find_function(void *library, const char *name, void *function)
{
    void *address = dlsym(library, name);
    memcpy(function, &address, sizeof address);
    return address != NULL;
}

// The library stays for good: drivers leave threads and exit handlers behind.
static bool load_egl(Headless *egl)
{
    void *library = dlopen("libEGL.so.1", RTLD_NOW);
#define FIND(name) &&find_function(library, #name, &egl->name)
    return library EGL_FUNCTIONS(FIND);
#undef FIND
}

// A display is never terminated, since every user of EGL in the process is given the same one.
static bool try_display(Headless *egl, EGLenum platform, void *device)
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
    EGLConfig config;
    EGLint count = 0;
    egl->display = egl->eglGetPlatformDisplay(platform, device, NULL);
    if (egl->display == EGL_NO_DISPLAY || !egl->eglInitialize(egl->display, NULL, NULL) ||
        !egl->eglBindAPI(EGL_OPENGL_API) ||
        !egl->eglChooseConfig(egl->display, wanted, &config, 1, &count) || count == 0)
        return false;
    egl->context = egl->eglCreateContext(egl->display, config, EGL_NO_CONTEXT, version);
    if (egl->context == EGL_NO_CONTEXT)
        return false;
    if (egl->eglMakeCurrent(egl->display, EGL_NO_SURFACE, EGL_NO_SURFACE, egl->context))
        return true;
    egl->eglDestroyContext(egl->display, egl->context);
    return false;
}

// Drivers other than Mesa offer their GPUs only as devices.
static bool try_devices(Headless *egl, bool software)
{
    enum { MOST_DEVICES = 16 };
    const PFNEGLQUERYDEVICESEXTPROC list =
        (PFNEGLQUERYDEVICESEXTPROC)egl->eglGetProcAddress("eglQueryDevicesEXT");
    const PFNEGLQUERYDEVICESTRINGEXTPROC describe =
        (PFNEGLQUERYDEVICESTRINGEXTPROC)egl->eglGetProcAddress("eglQueryDeviceStringEXT");
    EGLDeviceEXT devices[MOST_DEVICES];
    EGLint count = 0;
    if (!list || !describe || !list(MOST_DEVICES, devices, &count))
        return false;
    for (EGLint i = 0; i < count; i++) {
        const char *extensions = describe(devices[i], EGL_EXTENSIONS);
        if ((extensions && strstr(extensions, "EGL_MESA_device_software")) == software &&
            try_display(egl, EGL_PLATFORM_DEVICE_EXT, devices[i]))
            return true;
    }
    return false;
}

static bool try_others(Headless *egl)
{
    return try_display(egl, EGL_PLATFORM_SURFACELESS_MESA, EGL_DEFAULT_DISPLAY) ||
           try_devices(egl, true);
}

Headless *headless_create(bool gpu_only, Error *error)
{
    Headless *egl = NEW_ZEROED(Headless, 1);
    const bool loaded = load_egl(egl);
    if (loaded &&
        ((!gpu_is_refused() && try_devices(egl, false)) || (!gpu_only && try_others(egl))))
        return egl;
    free(egl);
    error_set(error, STATUS_FAILED,
              "no OpenGL 3.3: %s; install libegl1, libegl-mesa0 and libgl1-mesa-dri, or draw with "
              "the CPU renderer",
              loaded ? "EGL finds no driver that offers it" : "EGL 1.5 cannot be loaded");
    return NULL;
}

void headless_destroy(Headless *headless)
{
    if (!headless)
        return;
    if (headless->eglGetCurrentContext() == headless->context)
        headless->eglMakeCurrent(headless->display, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
    headless->eglDestroyContext(headless->display, headless->context);
    free(headless);
}

void headless_make_current(const Headless *headless)
{
    if (headless->eglGetCurrentContext() != headless->context)
        headless->eglMakeCurrent(headless->display, EGL_NO_SURFACE, EGL_NO_SURFACE,
                                 headless->context);
}

GlLoader headless_loader(const Headless *headless)
{
    return headless->eglGetProcAddress;
}
