// The overlay's fixed-width font, rasterised for one size. It has Latin-1.
#pragma once

#include <stdint.h>

enum { FIRST_GLYPH = 32, GLYPHS = 224 };

typedef struct {
    float left, top, width, height; // from the pen, at the top of the line
    float atlas_x, atlas_y;
} Glyph;

typedef struct {
    int32_t line_height, advance; // pixels
    int32_t atlas_side;
    uint8_t *atlas; // coverage; free() releases it
    Glyph glyphs[GLYPHS];
} Font;

Font font_create(int32_t line_height);
// The glyph of the UTF-8 character at `*text`, which moves past it.
const Glyph *font_next_glyph(const Font *font, const char **text);
