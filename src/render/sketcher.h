// The OpenGL objects that draw sketches.
#pragma once

#include "render/program.h"
#include "render/sketch.h"

// Zero until first used.
typedef struct {
    GLuint array, buffer, atlas;
    int32_t atlas_line_height;
} Sketcher;

// With the sketch program in use.
void sketcher_draw(Sketcher *sketcher, const Sketch *sketch);
void sketcher_destroy(Sketcher *sketcher);
