// Flat shapes and text to draw over the ground, in one batch. Places are in pixels from the top
// left.
#pragma once

#include "base/memory.h"
#include "base/rect.h"
#include "geo/vector.h"

typedef uint32_t Ink; // 0xRRGGBBAA

typedef struct {
    // z is the distance along the line of sight, so that ground can hide it; 0 is on top of all.
    float place[3];
    // A texel of the font's atlas; or minus half a stroke's width, and the way from its middle.
    float cover[2];
    uint8_t colour[4];
} ShapeVertex;

// Zero is empty. Later shapes cover earlier ones.
typedef struct {
    LIST(ShapeVertex) vertices; // three to a triangle

} Shapes;

void shapes_box(Shapes *shapes, double x, double y, double width, double height, Ink ink);
void shapes_triangle(Shapes *shapes, const Vec3 corners[3], Ink ink);
// With smooth sides.
void shapes_line(Shapes *shapes, Vec3 from, Vec3 to, double width, Ink ink);
// A rectangle of the draw list's glyphs, texel for pixel.
void shapes_glyph(Shapes *shapes, double x, double y, Rect texels, Ink ink);
