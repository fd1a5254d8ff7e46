// Lines of any length, drawn with only the points that show. Halving a line's points again and
// again gives a tree, and each span of it knows how far it strays from its chord.
#pragma once

#include "overlay/drape.h"
#include "render/shapes.h"

typedef struct {
    float reach_m, stray_m; // of a span's points: from its middle one, and from its chord
} LineSpan;

// It owns nothing. Each span is kept in the place of its middle point.
typedef struct {
    const Site *sites;
    const double *altitudes_m; // NULL for a line on the ground
    LineSpan *spans;
} LineTree;

// Lines in the picture, ready to stroke. Zero is empty.
typedef struct {
    LIST(Vec3) points;
    LIST(size_t) ends; // of each unbroken run
    // For a line in the air, of each point: the ground under it, and its place along the line.
    LIST(Vec3) feet;
    LIST(double) places;
} Strokes;

// Fills in the spans of the line from point `first` to point `last`.
void line_tree_build(const LineTree *tree, Body body, size_t first, size_t last);
// Adds what is in view of that line between two places, which are numbers of points with a
// fraction.
void line_tree_lay(const LineTree *tree, size_t first, size_t last, double from, double to,
                   Drape *drape, Strokes *strokes);

void strokes_draw(const Strokes *strokes, Shapes *shapes, double width, Ink ink);
void strokes_clear(Strokes *strokes);
void strokes_free(Strokes *strokes);
