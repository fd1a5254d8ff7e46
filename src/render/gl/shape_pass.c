#include "render/gl/shape_pass.h"

static void create_objects(ShapePass *pass)
{
    glGenVertexArrays(1, &pass->array);
    glGenBuffers(1, &pass->buffer);

    glBindVertexArray(pass->array);
    glBindBuffer(GL_ARRAY_BUFFER, pass->buffer);
    const GLsizei stride = sizeof(ShapeVertex);
    glVertexAttribPointer(0, 3, GL_FLOAT, GL_FALSE, stride,
                          buffer_offset(offsetof(ShapeVertex, place)));
    glVertexAttribPointer(1, 2, GL_FLOAT, GL_FALSE, stride,
                          buffer_offset(offsetof(ShapeVertex, cover)));
    glVertexAttribPointer(2, 4, GL_UNSIGNED_BYTE, GL_TRUE, stride,
                          buffer_offset(offsetof(ShapeVertex, colour)));
    for (GLuint i = 0; i < 3; i++)
        glEnableVertexAttribArray(i);
}

void shape_pass_draw(ShapePass *pass, const Shapes *shapes)
{
    if (!pass->array)
        create_objects(pass);

    glBindVertexArray(pass->array);
    glBindBuffer(GL_ARRAY_BUFFER, pass->buffer);
    glBufferData(GL_ARRAY_BUFFER, (GLsizeiptr)(shapes->vertices.count * sizeof(ShapeVertex)),
                 shapes->vertices.items, GL_STREAM_DRAW);
    glDisable(GL_CULL_FACE);
    glEnable(GL_BLEND);
    glBlendFuncSeparate(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA, GL_ZERO, GL_ONE);
    glDepthFunc(GL_LEQUAL);
    glDepthMask(GL_FALSE);
    glDrawArrays(GL_TRIANGLES, 0, (GLsizei)shapes->vertices.count);
    glDepthMask(GL_TRUE);
    glDisable(GL_BLEND);
}

void shape_pass_destroy(ShapePass *pass)
{
    glDeleteVertexArrays(1, &pass->array);
    glDeleteBuffers(1, &pass->buffer);
}
