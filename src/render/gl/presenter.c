#include "render/gl/presenter.h"

#include <glad/gl.h>
#include <stddef.h>

void presenter_show(Presenter *presenter, const uint8_t *pixels, int32_t width, int32_t height)
{
    if (!presenter->texture) {
        glGenTextures(1, &presenter->texture);
        glGenFramebuffers(1, &presenter->framebuffer);
    }
    glBindTexture(GL_TEXTURE_2D, presenter->texture);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, presenter->framebuffer);
    if (width != presenter->width || height != presenter->height) {
        // With no size named, a driver takes the layout given. That is a window's own, so a
        // software rasteriser only copies it.
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, width, height, 0, GL_BGRA, GL_UNSIGNED_BYTE, NULL);
        glFramebufferTexture2D(GL_READ_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D,
                               presenter->texture, 0);
        presenter->width = width;
        presenter->height = height;
    }
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, width, height, GL_BGRA, GL_UNSIGNED_BYTE, pixels);
    glBlitFramebuffer(0, 0, width, height, 0, height, width, 0, GL_COLOR_BUFFER_BIT, GL_NEAREST);
}
