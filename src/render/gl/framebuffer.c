#include "render/gl/framebuffer.h"

#include <glad/gl.h>

#include "base/memory.h"

// Rows of pixels that are read at once: few calls, and little memory.
enum { STRIP_ROWS = 64 };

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

static void begin_framebuffer(Framebuffer *target, int32_t width, int32_t height, GLenum format,
                              GLsizei samples)
{
    *target = (Framebuffer){.width = width, .height = height};
    glGenFramebuffers(1, &target->framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, target->framebuffer);
    target->buffers[0] = attach(target, GL_COLOR_ATTACHMENT0, format, samples);
}

static bool check_complete(const Framebuffer *target, Error *error)
{
    return glCheckFramebufferStatus(GL_FRAMEBUFFER) == GL_FRAMEBUFFER_COMPLETE ||
           FAIL(error, "OpenGL has no room for a %dx%d picture; give a smaller --size",
                target->width, target->height);
}

bool framebuffer_create(Framebuffer *target, int32_t width, int32_t height, FramebufferKind kind,
                        int32_t samples, Error *error)
{
    begin_framebuffer(target, width, height, kind == FRAMEBUFFER_RANGES ? GL_R32F : GL_RGBA8,
                      samples);
    target->buffers[1] = attach(target, GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT24, samples);
    return check_complete(target, error);
}

void framebuffer_destroy(Framebuffer *target)
{
    if (!target->framebuffer)
        return;
    glDeleteFramebuffers(1, &target->framebuffer);
    glDeleteRenderbuffers(2, target->buffers);
    *target = (Framebuffer){0};
}

// Returns the framebuffer.
static GLuint read_what_is_drawn(void)
{
    GLint drawn;
    glGetIntegerv(GL_DRAW_FRAMEBUFFER_BINDING, &drawn);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, (GLuint)drawn);
    return (GLuint)drawn;
}

// A window resolves its own samples as it is read.
static bool prepare_to_read(Rect area, Framebuffer *spare, Error *error)
{
    const GLuint drawn = read_what_is_drawn();
    GLint multisampled;
    glGetIntegerv(GL_SAMPLE_BUFFERS, &multisampled);
    if (!drawn || !multisampled)
        return true;
    const int32_t right = area.x + area.width, top = area.y + area.height;
    bool ok = true;
    if (spare->width < right || spare->height < top) {
        framebuffer_destroy(spare);
        begin_framebuffer(spare, right, top, GL_RGBA8, 0);
        ok = check_complete(spare, error);
    }
    glBindFramebuffer(GL_READ_FRAMEBUFFER, drawn);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, spare->framebuffer);
    glBlitFramebuffer(area.x, area.y, right, top, area.x, area.y, right, top, GL_COLOR_BUFFER_BIT,
                      GL_NEAREST);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, spare->framebuffer);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, drawn);
    return ok;
}

static void shrink_row(const uint8_t *rgba, int32_t width, int32_t side, uint8_t *rgb)
{
    for (int32_t x = 0; x < width && side == 1; x++)
        memcpy(rgb + at(0, x, 3), rgba + at(0, x, 4), 3);
    for (int32_t x = 0; x < width / side && side > 1; x++) {
        int32_t sums[3] = {0};
        for (int32_t y = 0; y < side; y++)
            for (int32_t i = 0; i < side; i++)
                for (int32_t channel = 0; channel < 3; channel++)
                    sums[channel] += rgba[4 * at(x * side + i, y, width) + channel];
        for (int32_t channel = 0; channel < 3; channel++)
            rgb[at(channel, x, 3)] = (uint8_t)((sums[channel] + side * side / 2) / (side * side));
    }
}

bool framebuffer_read(Rect area, int32_t supersample, Framebuffer *spare, uint8_t *rgb,
                      int32_t stride, Error *error)
{
    if (!prepare_to_read(area, spare, error))
        return false;
    const int32_t height = area.height / supersample;
    uint8_t *strip = NEW_ZEROED(uint8_t, at(0, STRIP_ROWS * supersample, 4 * area.width));
    for (int32_t first = 0; first < height; first += STRIP_ROWS) {
        const int32_t rows = min_i32(height - first, STRIP_ROWS);
        glReadPixels(area.x, area.y + first * supersample, area.width, rows * supersample, GL_RGBA,
                     GL_UNSIGNED_BYTE, strip);
        for (int32_t y = 0; y < rows; y++)
            shrink_row(strip + at(0, y * supersample, 4 * area.width), area.width, supersample,
                       rgb + 3 * at(0, height - 1 - first - y, stride));
    }
    free(strip);
    return true;
}

void framebuffer_read_ranges(Rect area, float *ranges_m, int32_t stride)
{
    read_what_is_drawn();
    for (int32_t y = 0; y < area.height; y++) {
        float *row = ranges_m + at(0, y, stride);
        glReadPixels(area.x, rect_last_y(area) - y, area.width, 1, GL_RED, GL_FLOAT, row);
        for (int32_t x = 0; x < area.width; x++)
            row[x] = row[x] > 0 ? row[x] : INFINITY;
    }
}
