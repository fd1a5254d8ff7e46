#include "render/gl/gpu.h"

#include <glad/gl.h>
#include <glob.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "base/memory.h"

bool gpu_is_refused(void)
{
    static const char *const yes[] = {"1", "true", "y", "yes"};
    const char *value = getenv("LIBGL_ALWAYS_SOFTWARE");
    for (size_t i = 0; value && i < COUNT_OF(yes); i++)
        if (strcasecmp(value, yes[i]) == 0)
            return true;
    return false;
}

bool gpu_may_exist(void)
{
    // Those of Mesa's drivers, of NVIDIA's on cards and on its boards, of Arm's, and of WSL.
    static const char *const devices[] = {"/dev/dri/renderD*", "/dev/nvidiactl", "/dev/nvhost-gpu",
                                          "/dev/mali*", "/dev/dxg"};
    bool found = false;
    for (size_t i = 0; i < COUNT_OF(devices); i++) {
        glob_t paths = {0};
        if (glob(devices[i], 0, NULL, &paths) == 0)
            for (size_t path = 0; path < paths.gl_pathc; path++)
                found = found || access(paths.gl_pathv[path], R_OK | W_OK) == 0;
        globfree(&paths);
    }
    return found && !gpu_is_refused();
}

bool gpu_is_behind_context(GlLoader loader)
{
    static const char *const software[] = {"llvmpipe", "softpipe", "SwiftShader", "Software",
                                           "SWR"};
    const PFNGLGETSTRINGPROC get_string = (PFNGLGETSTRINGPROC)loader("glGetString");
    const char *name = get_string ? (const char *)get_string(GL_RENDERER) : NULL;
    for (size_t i = 0; name && i < COUNT_OF(software); i++)
        if (strstr(name, software[i]))
            return false;
    return name != NULL;
}
