// Flat shapes and text to draw over the ground, in one batch. Places are in pixels from the top
// left.
#pragma once

#include "base/memory.h"
#include "geo/vector.h"
#include "render/font.h"

typedef uint32_t Ink; // 0xRRGGBBAA

typedef struct {
    // z is the distance along the line of sight, so that ground can hide it; 0 is on top of all.
    float place[3];
    // A texel of the font's atlas; or minus half a stroke's width, and the way from its middle.
    float cover[2];
    uint8_t colour[4];
} SketchVertex;

// Zero is empty. Later shapes cover earlier ones.
typedef struct {
    LIST(SketchVertex) vertices; // three to a triangle
    const Font *font;            // needed only for text
} Sketch;

void sketch_box(Sketch *sketch, double x, double y, double width, double height, Ink ink);
void sketch_triangle(Sketch *sketch, const Vec3 corners[3], Ink ink);
// With smooth sides.
void sketch_line(Sketch *sketch, Vec3 from, Vec3 to, double width, Ink ink);
// From the top left of its first line. Lines longer than `columns` wrap. Returns how many there
// were.
int32_t sketch_text(Sketch *sketch, double x, double y, int32_t columns, const char *text, Ink ink);
