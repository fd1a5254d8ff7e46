// Glyphs, rasterised as they are first used, in one coverage texture.
#pragma once

#include "base/map.h"
#include "render/backend.h"
#include "text/fonts.h"

// Sizes, halos and places along the baseline come in steps of this share of a pixel.
enum { GLYPH_STEPS = 4, LARGEST_GLYPH_PIXELS = 192 };

// The last three are in steps.
typedef struct {
    int32_t font;
    uint32_t glyph;
    int32_t size, halo, shift;
} GlyphName;

typedef struct {
    Rect texels;       // with a clear border; empty for a blank, or if the atlas is full
    int32_t left, top; // of those, from the pen
} AtlasGlyph;

// Zero is empty.
typedef struct {
    Map places; // in `glyphs`, plus 1
    LIST(AtlasGlyph) glyphs;
    uint8_t *pixels;
    int32_t height;
    Rect shelf; // what is taken of the row that is being filled
    bool changed;
    TextureId texture;
} GlyphAtlas;

AtlasGlyph glyph_atlas_find(GlyphAtlas *atlas, const Fonts *fonts, GlyphName name);
// Between pictures: forgets everything if little room is left.
void glyph_atlas_trim(GlyphAtlas *atlas);
// Valid until the next call.
TextureId glyph_atlas_upload(GlyphAtlas *atlas, RenderBackend *backend);
void glyph_atlas_free(GlyphAtlas *atlas, RenderBackend *backend);
