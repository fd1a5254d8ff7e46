// A fixed-width font, rasterised for one size. It has Latin-1.
#pragma once

#include "render/backend.h"

enum { FIRST_GLYPH = 32, GLYPHS = 224 };

typedef struct {
    float left, top; // from the pen, at the top of the line
    Rect texels;     // in the atlas
} Glyph;

typedef struct {
    int32_t line_height, advance; // pixels
    TextureId atlas;
    Glyph glyphs[GLYPHS];
} Font;

Font font_create(RenderBackend *backend, int32_t line_height);
void font_destroy(Font *font, RenderBackend *backend);
// From the top left of its first line. Lines longer than `columns` wrap. Returns how many there
// were.
int32_t font_write(const Font *font, Shapes *shapes, double x, double y, int32_t columns,
                   const char *text, Ink ink);
