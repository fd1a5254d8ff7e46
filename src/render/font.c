#include "render/font.h"

#include <stb_truetype.h>

#include "base/memory.h"
#include "base/numbers.h"

static const uint8_t font_file[] = {
#include "font.ttf.inc"
};

Font font_create(int32_t line_height)
{
    Font font = {.line_height = line_height, .atlas_side = 16 * line_height};
    font.atlas = NEW(uint8_t, at(0, font.atlas_side, font.atlas_side));
    stbtt_bakedchar baked[GLYPHS] = {0};
    stbtt_BakeFontBitmap(font_file, 0, 0.84f * (float)line_height, font.atlas, font.atlas_side,
                         font.atlas_side, FIRST_GLYPH, GLYPHS, baked);
    font.advance = (int32_t)lrintf(baked->xadvance);
    for (int32_t i = 0; i < GLYPHS; i++) {
        const stbtt_bakedchar *own = &baked[i];
        font.glyphs[i] = (Glyph){own->xoff,
                                 own->yoff + rintf(0.74f * (float)line_height),
                                 (float)(own->x1 - own->x0),
                                 (float)(own->y1 - own->y0),
                                 own->x0,
                                 own->y0};
    }
    return font;
}

const Glyph *font_next_glyph(const Font *font, const char **text)
{
    const uint8_t lead = (uint8_t) * (*text)++;
    int32_t code = lead < 0x80 ? lead : '?';
    for (; lead >= 0x80 && (**text & 0xc0) == 0x80; ++*text)
        code = lead == 0xc2 || lead == 0xc3 ? (lead & 3) << 6 | (**text & 0x3f) : '?';
    return &font->glyphs[max_i32(code - FIRST_GLYPH, 0)];
}
