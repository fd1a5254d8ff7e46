// Patches become textures, and surfaces vertex arrays.
#include "render/program.h"
#include "render/renderer.h"

static uint32_t upload_patch(void *context, const Patch *patch)
{
    (void)context;
    GLuint texture;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D, texture);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL, PATCH_MIPS - 1);
    const uint8_t *pixels = patch->pixels;
    for (int32_t mip = 0; mip < PATCH_MIPS; mip++) {
        const int32_t width = patch->texels.width >> mip, height = patch->texels.height >> mip;
        glTexImage2D(GL_TEXTURE_2D, mip, GL_RGBA8, width, height, 0, GL_RGBA, GL_UNSIGNED_BYTE,
                     pixels);
        pixels += at(0, height, 4 * width);
    }
    return texture;
}

static uint32_t upload_surface(void *context, const Surface *surface)
{
    (void)context;
    GLuint array, buffers[2];
    glGenVertexArrays(1, &array);
    glGenBuffers(2, buffers);
    glBindVertexArray(array);
    glBindBuffer(GL_ARRAY_BUFFER, buffers[0]);
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, buffers[1]);
    glBufferData(GL_ARRAY_BUFFER, (GLsizeiptr)(surface->vertices.count * sizeof(Vertex)),
                 surface->vertices.items, GL_STATIC_DRAW);
    glBufferData(GL_ELEMENT_ARRAY_BUFFER, (GLsizeiptr)(surface->indices.count * sizeof(uint32_t)),
                 surface->indices.items, GL_STATIC_DRAW);
    const size_t offsets[] = {offsetof(Vertex, from), offsetof(Vertex, to),
                              offsetof(Vertex, from_uv)};
    for (GLuint i = 0; i < COUNT_OF(offsets); i++) {
        glVertexAttribPointer(i, i < 2 ? 3 : 4, GL_FLOAT, GL_FALSE, sizeof(Vertex),
                              buffer_offset(offsets[i]));
        glEnableVertexAttribArray(i);
    }
    // The buffers live on for as long as the array that holds them.
    glBindVertexArray(0);
    glDeleteBuffers(2, buffers);
    return array;
}

static void release_patch(void *context, uint32_t texture)
{
    (void)context;
    glDeleteTextures(1, &texture);
}

static void release_surface(void *context, uint32_t buffers)
{
    (void)context;
    glDeleteVertexArrays(1, &buffers);
}

Gpu renderer_gpu(void)
{
    return (Gpu){upload_patch, upload_surface, release_patch, release_surface, NULL};
}
