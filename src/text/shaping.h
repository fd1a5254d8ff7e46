// From one line of text, in any scripts and directions, to glyphs from left to right.
#pragma once

#include "base/memory.h"
#include "text/fonts.h"

// Lengths are in ems, from the start of the baseline; y runs down.
typedef struct {
    int32_t font;
    uint32_t glyph;
    float x, y;
} PlacedGlyph;

// free(line.glyphs.items) releases it.
typedef struct {
    LIST(PlacedGlyph) glyphs;
    float width;
    uint32_t missing; // a character that no font has, or 0
} ShapedLine;

// The text is UTF-8. With `tabular`, all digits are as wide, so that a changing number holds still.
ShapedLine shape_line(Fonts *fonts, const char *text, bool bold, bool tabular);
