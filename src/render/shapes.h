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
// The same, but ending exactly at its points, so that faint pieces of a line do not overlap.
void shapes_segment(Shapes *shapes, Vec3 from, Vec3 to, double width, Ink ink);
// With mitred joints, so that a faint line is no darker at them.
void shapes_polyline(Shapes *shapes, const Vec3 *points, size_t count, double width, Ink ink);
// These three have smooth edges. The outline is convex, and runs either way round `centre`.
void shapes_convex(Shapes *shapes, Vec3 centre, const Vec3 *outline, int32_t count, Ink ink);
void shapes_disc(Shapes *shapes, Vec3 centre, double radius, Ink ink);
void shapes_rounded_box(Shapes *shapes, double x, double y, double width, double height,
                        double radius, Ink ink);
// The corners are in row order. The ink changes evenly from the first two to the last two.
void shapes_gradient(Shapes *shapes, const Vec3 corners[4], Ink first, Ink last);
// A rectangle of the draw list's glyphs, texel for pixel, or `scale` pixels to a texel.
void shapes_glyph(Shapes *shapes, double x, double y, Rect texels, Ink ink);
void shapes_glyph_scaled(Shapes *shapes, double x, double y, Rect texels, double scale, Ink ink);

// With its opacity multiplied by a share from 0 to 1.
static inline Ink ink_faded(Ink ink, double share)
{
    return (ink & 0xffffff00U) | (Ink)((ink & 0xff) * clamp(share, 0, 1) + 0.5);
}
