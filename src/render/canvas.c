#include "render/canvas.h"

#include <glad/gl.h>

#include "base/memory.h"
#include "base/numbers.h"

enum { SAMPLES = 4 };

static GLuint new_framebuffer(void)
{
    GLuint framebuffer;
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    return framebuffer;
}

static GLuint attach(const Canvas *canvas, GLenum attachment, GLenum format, GLsizei samples)
{
    GLuint buffer;
    glGenRenderbuffers(1, &buffer);
    glBindRenderbuffer(GL_RENDERBUFFER, buffer);
    glRenderbufferStorageMultisample(GL_RENDERBUFFER, samples, format, canvas->width,
                                     canvas->height);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, attachment, GL_RENDERBUFFER, buffer);
    return buffer;
}

bool canvas_create(Canvas *canvas, int32_t width, int32_t height, CanvasKind kind, Error *error)
{
    const bool multisample = kind == CANVAS_MULTISAMPLED;
    *canvas = (Canvas){.width = width, .height = height};
    GLint most;
    glGetIntegerv(GL_MAX_RENDERBUFFER_SIZE, &most);
    if (width > most || height > most)
        return FAIL(error,
                    "this OpenGL draws at most %d pixels a side, not %dx%d; give a smaller --size",
                    most, width, height);
    if (multisample) {
        canvas->resolved = new_framebuffer();
        canvas->resolved_buffer = attach(canvas, GL_COLOR_ATTACHMENT0, GL_RGBA8, 0);
    }
    canvas->framebuffer = new_framebuffer();
    canvas->buffers[0] =
        attach(canvas, GL_COLOR_ATTACHMENT0, kind == CANVAS_RANGES ? GL_R32F : GL_RGBA8,
               multisample ? SAMPLES : 0);
    canvas->buffers[1] =
        attach(canvas, GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT24, multisample ? SAMPLES : 0);
    return (glCheckFramebufferStatus(GL_FRAMEBUFFER) == GL_FRAMEBUFFER_COMPLETE &&
            glGetError() == GL_NO_ERROR) ||
           FAIL(error, "OpenGL has no room for a %dx%d picture; give a smaller --size", width,
                height);
}

void canvas_destroy(Canvas *canvas)
{
    if (!canvas->framebuffer)
        return;
    glDeleteFramebuffers(2, (GLuint[]){canvas->framebuffer, canvas->resolved});
    glDeleteRenderbuffers(
        3, (GLuint[]){canvas->buffers[0], canvas->buffers[1], canvas->resolved_buffer});
    *canvas = (Canvas){0};
}

void canvas_finish(void)
{
    glFinish();
}

uint8_t *canvas_read(const Canvas *canvas)
{
    const int32_t width = canvas->width, height = canvas->height;
    glBindFramebuffer(GL_READ_FRAMEBUFFER, canvas->framebuffer);
    if (canvas->resolved) {
        glBindFramebuffer(GL_DRAW_FRAMEBUFFER, canvas->resolved);
        glBlitFramebuffer(0, 0, width, height, 0, 0, width, height, GL_COLOR_BUFFER_BIT,
                          GL_NEAREST);
        glBindFramebuffer(GL_READ_FRAMEBUFFER, canvas->resolved);
    }
    uint8_t *rgba = NEW(uint8_t, at(0, height, 4 * width)),
            *rgb = NEW(uint8_t, at(0, height, 3 * width));
    glReadPixels(0, 0, width, height, GL_RGBA, GL_UNSIGNED_BYTE, rgba);
    for (int32_t y = 0; y < height; y++)
        for (int32_t x = 0; x < width; x++)
            memcpy(rgb + 3 * at(x, y, width), rgba + 4 * at(x, height - 1 - y, width), 3);
    free(rgba);
    return rgb;
}

float *canvas_read_ranges(const Canvas *canvas)
{
    const int32_t width = canvas->width, height = canvas->height;
    float *ranges_m = NEW(float, at(0, height, width));
    glBindFramebuffer(GL_READ_FRAMEBUFFER, canvas->framebuffer);
    for (int32_t y = 0; y < height; y++)
        glReadPixels(0, height - 1 - y, width, 1, GL_RED, GL_FLOAT, ranges_m + at(0, y, width));
    for (ptrdiff_t i = 0; i < at(0, height, width); i++)
        ranges_m[i] = ranges_m[i] > 0 ? ranges_m[i] : INFINITY;
    return ranges_m;
}
