#include "render/sketcher.h"

static void create_objects(Sketcher *sketcher)
{
    glGenVertexArrays(1, &sketcher->array);
    glGenBuffers(1, &sketcher->buffer);
    glGenTextures(1, &sketcher->atlas);
    glBindVertexArray(sketcher->array);
    glBindBuffer(GL_ARRAY_BUFFER, sketcher->buffer);
    const GLsizei stride = sizeof(SketchVertex);
    glVertexAttribPointer(0, 3, GL_FLOAT, GL_FALSE, stride,
                          buffer_offset(offsetof(SketchVertex, place)));
    glVertexAttribPointer(1, 2, GL_FLOAT, GL_FALSE, stride,
                          buffer_offset(offsetof(SketchVertex, cover)));
    glVertexAttribPointer(2, 4, GL_UNSIGNED_BYTE, GL_TRUE, stride,
                          buffer_offset(offsetof(SketchVertex, colour)));
    for (GLuint i = 0; i < 3; i++)
        glEnableVertexAttribArray(i);
}

static void bind_font(Sketcher *sketcher, const Font *font)
{
    glActiveTexture(GL_TEXTURE0);
    glBindSampler(0, 0);
    glBindTexture(GL_TEXTURE_2D, sketcher->atlas);
    if (!font || font->line_height == sketcher->atlas_line_height)
        return;
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_R8, font->atlas_side, font->atlas_side, 0, GL_RED,
                 GL_UNSIGNED_BYTE, font->atlas);
    sketcher->atlas_line_height = font->line_height;
}

void sketcher_draw(Sketcher *sketcher, const Sketch *sketch)
{
    if (!sketcher->array)
        create_objects(sketcher);
    bind_font(sketcher, sketch->font);
    glBindVertexArray(sketcher->array);
    glBindBuffer(GL_ARRAY_BUFFER, sketcher->buffer);
    glBufferData(GL_ARRAY_BUFFER, (GLsizeiptr)(sketch->vertices.count * sizeof(SketchVertex)),
                 sketch->vertices.items, GL_STREAM_DRAW);
    glDisable(GL_CULL_FACE);
    glEnable(GL_BLEND);
    glBlendFuncSeparate(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA, GL_ZERO, GL_ONE);
    glDepthFunc(GL_LEQUAL);
    glDepthMask(GL_FALSE);
    glDrawArrays(GL_TRIANGLES, 0, (GLsizei)sketch->vertices.count);
    glDepthMask(GL_TRUE);
    glDisable(GL_BLEND);
}

void sketcher_destroy(Sketcher *sketcher)
{
    glDeleteVertexArrays(1, &sketcher->array);
    glDeleteBuffers(1, &sketcher->buffer);
    glDeleteTextures(1, &sketcher->atlas);
}
