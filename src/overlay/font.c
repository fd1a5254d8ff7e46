#include "overlay/font.h"

#include <stb_truetype.h>

#include "base/memory.h"
#include "base/numbers.h"

static const uint8_t font_file[] = {
#include "font.ttf.inc"
};

Font font_create(RenderBackend *backend, int32_t line_height)
{
    const int32_t side = 16 * line_height;
    uint8_t *atlas = NEW(uint8_t, at(0, side, side));
    stbtt_bakedchar baked[GLYPHS] = {0};
    stbtt_BakeFontBitmap(font_file, 0, 0.84f * (float)line_height, atlas, side, side, FIRST_GLYPH,
                         GLYPHS, baked);
    const TextureData data = {TEXTURE_COVERAGE, side, side, .mips = 1, .pixels = atlas};
    Font font = {.line_height = line_height,
                 .advance = (int32_t)lrintf(baked->xadvance),
                 .atlas = backend->methods->create_texture(backend, &data)};
    free(atlas);
    for (int32_t i = 0; i < GLYPHS; i++) {
        const stbtt_bakedchar *own = &baked[i];
        font.glyphs[i] = (Glyph){own->xoff,
                                 own->yoff + rintf(0.74f * (float)line_height),
                                 {own->x0, own->y0, own->x1 - own->x0, own->y1 - own->y0}};
    }
    return font;
}

void font_destroy(Font *font, RenderBackend *backend)
{
    if (font->atlas)
        backend->methods->destroy_texture(backend, font->atlas);
    *font = (Font){0};
}

// The glyph of the UTF-8 character at `*text`, which moves past it.
static const Glyph *next_glyph(const Font *font, const char **text)
{
    const uint8_t lead = (uint8_t) * (*text)++;
    int32_t code = lead < 0x80 ? lead : '?';
    for (; lead >= 0x80 && (**text & 0xc0) == 0x80; ++*text)
        code = lead == 0xc2 || lead == 0xc3 ? (lead & 3) << 6 | (**text & 0x3f) : '?';
    return &font->glyphs[max_i32(code - FIRST_GLYPH, 0)];
}

int32_t font_write(const Font *font, Shapes *shapes, double x, double y, int32_t columns,
                   const char *text, Ink ink)
{
    int32_t column = 0, line = 0;
    while (*text) {
        const bool breaks = *text == '\n' ||
                            (*text == ' ' && column + (int32_t)strcspn(text + 1, " \n") >= columns);
        if (breaks || column >= columns) {
            column = 0;
            line++;
            text += breaks;
            continue;
        }
        const Glyph *glyph = next_glyph(font, &text);
        shapes_glyph(shapes, round(x) + column++ * font->advance + glyph->left,
                     round(y) + line * font->line_height + glyph->top, glyph->texels, ink);
    }
    return line + 1;
}
