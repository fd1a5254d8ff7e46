// The OpenGL objects that draw flat shapes.
#pragma once

#include "render/gl/program.h"
#include "render/shapes.h"

// Zero until first used.
typedef struct {
    GLuint array, buffer;
} ShapePass;

// With the shape program in use and the glyphs bound.
void shape_pass_draw(ShapePass *pass, const Shapes *shapes);
void shape_pass_destroy(ShapePass *pass);
