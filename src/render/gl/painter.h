// Draws a list into the framebuffer that is bound.
#pragma once

#include "render/draw_list.h"
#include "render/gl/shape_pass.h"

// Zero is destroyed.
typedef struct {
    ProgramOptions options;
    int32_t longest_viewport;
    GLuint programs[PROGRAM_COUNT];
    GLuint no_vertices;
    ShapePass shape_pass;
} Painter;

// A part of a picture, and where in the framebuffer it goes.
typedef struct {
    int32_t width, height; // of the whole picture
    Rect part;             // from its top left
    int32_t left, bottom;
} Placing;

bool painter_create(Painter *painter, ProgramOptions options, int32_t longest_viewport,
                    Error *error);
void painter_destroy(Painter *painter);
void painter_draw(Painter *painter, const DrawList *list, const Placing *placing);
// Metres along each ray, or 0, into a framebuffer of floats.
void painter_draw_ranges(const Painter *painter, const DrawList *list, const Placing *placing);
