#include "render/gl/loader.h"

#include <glad/gl.h>

bool gl_load(GlLoader loader, Error *error)
{
    return gladLoadGL(loader) >= GLAD_MAKE_VERSION(3, 3) ||
           FAIL(error, "no OpenGL 3.3: the driver is too old; install libgl1-mesa-dri");
}
