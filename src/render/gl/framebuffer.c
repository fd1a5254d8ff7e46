#include "render/gl/framebuffer.h"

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

static GLuint attach(const Framebuffer *target, GLenum attachment, GLenum format, GLsizei samples)
{
    GLuint buffer;
    glGenRenderbuffers(1, &buffer);
    glBindRenderbuffer(GL_RENDERBUFFER, buffer);
    glRenderbufferStorageMultisample(GL_RENDERBUFFER, samples, format, target->width,
                                     target->height);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, attachment, GL_RENDERBUFFER, buffer);
    return buffer;
}

bool framebuffer_create(Framebuffer *target, int32_t width, int32_t height, FramebufferKind kind,
                        Error *error)
{
    const bool multisample = kind == FRAMEBUFFER_MULTISAMPLED;
    *target = (Framebuffer){.width = width, .height = height};
    GLint most;
    glGetIntegerv(GL_MAX_RENDERBUFFER_SIZE, &most);
    if (width > most || height > most)
        return FAIL(error,
                    "this OpenGL draws at most %d pixels a side, not %dx%d; give a smaller --size",
                    most, width, height);
    if (multisample) {
        target->resolved = new_framebuffer();
        target->resolved_buffer = attach(target, GL_COLOR_ATTACHMENT0, GL_RGBA8, 0);
    }
    target->framebuffer = new_framebuffer();
    target->buffers[0] =
        attach(target, GL_COLOR_ATTACHMENT0, kind == FRAMEBUFFER_RANGES ? GL_R32F : GL_RGBA8,
               multisample ? SAMPLES : 0);
    target->buffers[1] =
        attach(target, GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT24, multisample ? SAMPLES : 0);
    return (glCheckFramebufferStatus(GL_FRAMEBUFFER) == GL_FRAMEBUFFER_COMPLETE &&
            glGetError() == GL_NO_ERROR) ||
           FAIL(error, "OpenGL has no room for a %dx%d picture; give a smaller --size", width,
                height);
}

void framebuffer_destroy(Framebuffer *target)
{
    if (!target->framebuffer)
        return;
    glDeleteFramebuffers(2, (GLuint[]){target->framebuffer, target->resolved});
    glDeleteRenderbuffers(
        3, (GLuint[]){target->buffers[0], target->buffers[1], target->resolved_buffer});
    *target = (Framebuffer){0};
}

void framebuffer_read(const Framebuffer *target, uint8_t *rgb)
{
    const int32_t width = target->width, height = target->height;
    glBindFramebuffer(GL_READ_FRAMEBUFFER, target->framebuffer);
    if (target->resolved) {
        glBindFramebuffer(GL_DRAW_FRAMEBUFFER, target->resolved);
        glBlitFramebuffer(0, 0, width, height, 0, 0, width, height, GL_COLOR_BUFFER_BIT,
                          GL_NEAREST);
        glBindFramebuffer(GL_READ_FRAMEBUFFER, target->resolved);
    }
    uint8_t *rgba = NEW(uint8_t, at(0, height, 4 * width));
    glReadPixels(0, 0, width, height, GL_RGBA, GL_UNSIGNED_BYTE, rgba);
    for (int32_t y = 0; y < height; y++)
        for (int32_t x = 0; x < width; x++)
            memcpy(rgb + 3 * at(x, y, width), rgba + 4 * at(x, height - 1 - y, width), 3);
    free(rgba);
}

void framebuffer_read_ranges(const Framebuffer *target, float *ranges_m)
{
    const int32_t width = target->width, height = target->height;

    glBindFramebuffer(GL_READ_FRAMEBUFFER, target->framebuffer);
    for (int32_t y = 0; y < height; y++)
        glReadPixels(0, height - 1 - y, width, 1, GL_RED, GL_FLOAT, ranges_m + at(0, y, width));
    for (ptrdiff_t i = 0; i < at(0, height, width); i++)
        ranges_m[i] = ranges_m[i] > 0 ? ranges_m[i] : INFINITY;
}
