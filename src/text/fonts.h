// The embedded font, and for the characters that it lacks, those that are installed.
#pragma once

#include <ft2build.h>
#include FT_FREETYPE_H
#include <hb.h>
#include <stdbool.h>
#include <stdint.h>

typedef struct {
    FT_Face outlines;
    hb_font_t *shaper; // in the font's own units
} Font;

typedef struct Fonts Fonts;

Fonts *fonts_create(void);
void fonts_destroy(Fonts *fonts);

// The number of a font that has the character, or else of the embedded one. The installed fonts are
// looked through only when one is first needed.
int32_t fonts_choose(Fonts *fonts, uint32_t character, bool bold);
bool fonts_has(const Fonts *fonts, int32_t number, uint32_t character);
Font fonts_get(const Fonts *fonts, int32_t number);
