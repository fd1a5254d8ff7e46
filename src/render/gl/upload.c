#include "render/gl/upload.h"

#include "render/gl/program.h"

// Without anisotropic filtering a slanted pixel takes the mip of its long axis, which blurs the
// short.
#define SOFTWARE_MIP_BIAS (-0.6f)

static void choose_filters(const TextureData *data, int32_t anisotropy)
{
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL, data->mips - 1);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_EDGE);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_T, GL_CLAMP_TO_EDGE);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_LINEAR);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, data->blocky ? GL_NEAREST : GL_LINEAR);
    // Some drivers interpolate whatever is anisotropic, which would smooth blocks and blur text.
    if (anisotropy > 1 && !data->blocky && data->format == TEXTURE_RGBA)
        glTexParameterf(GL_TEXTURE_2D, GL_TEXTURE_MAX_ANISOTROPY_EXT, (float)anisotropy);
    else
        glTexParameterf(GL_TEXTURE_2D, GL_TEXTURE_LOD_BIAS, SOFTWARE_MIP_BIAS);
}

TextureId gl_create_texture(const TextureData *data, int32_t anisotropy)
{
    const bool rgba = data->format == TEXTURE_RGBA;
    GLuint texture;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D, texture);
    choose_filters(data, anisotropy);
    glPixelStorei(GL_UNPACK_ALIGNMENT, 1);
    const uint8_t *pixels = data->pixels;
    for (int32_t mip = 0; mip < data->mips; mip++) {
        const int32_t width = data->width >> mip, height = data->height >> mip;
        glTexImage2D(GL_TEXTURE_2D, mip, rgba ? GL_RGBA8 : GL_R8, width, height, 0,
                     rgba ? GL_RGBA : GL_RED, GL_UNSIGNED_BYTE, pixels);
        pixels += at(0, height, rgba ? 4 * width : width);
    }
    return texture;
}

MeshId gl_create_mesh(const MeshData *data)
{
    GLuint array, buffers[2];
    glGenVertexArrays(1, &array);
    glGenBuffers(2, buffers);
    glBindVertexArray(array);
    glBindBuffer(GL_ARRAY_BUFFER, buffers[0]);
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, buffers[1]);
    glBufferData(GL_ARRAY_BUFFER, (GLsizeiptr)(data->vertex_count * sizeof(Vertex)), data->vertices,
                 GL_STATIC_DRAW);
    glBufferData(GL_ELEMENT_ARRAY_BUFFER, (GLsizeiptr)(data->index_count * sizeof(uint32_t)),
                 data->indices, GL_STATIC_DRAW);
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
