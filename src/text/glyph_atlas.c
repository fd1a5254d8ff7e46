#include "text/glyph_atlas.h"

#include FT_GLYPH_H
#include FT_STROKER_H

// Powers of two, so that a texel's coordinates are exact wherever it lies.
enum { WIDTH = 2048, FIRST_HEIGHT = 64, MOST_HEIGHT = 8192 };
enum { FREETYPE_STEPS = 64 };

// Unhinted, so that text has the same shape at every size of picture. NULL on failure.
static FT_BitmapGlyph rasterise(FT_Face face, GlyphName name)
{
    const FT_Pos step = FREETYPE_STEPS / GLYPH_STEPS;
    FT_Glyph glyph;
    if (FT_Set_Char_Size(face, 0, name.size * step, 72, 72) != 0 ||
        FT_Load_Glyph(face, name.glyph, FT_LOAD_NO_HINTING | FT_LOAD_NO_BITMAP) != 0 ||
        FT_Get_Glyph(face->glyph, &glyph) != 0)
        return NULL;
    FT_Stroker stroker;
    if (name.halo && FT_Stroker_New(face->glyph->library, &stroker) == 0) {
        FT_Stroker_Set(stroker, name.halo * step, FT_STROKER_LINECAP_ROUND,
                       FT_STROKER_LINEJOIN_ROUND, 0);
        FT_Glyph_StrokeBorder(&glyph, stroker, false, true);
        FT_Stroker_Done(stroker);
    }
    FT_Vector origin = {name.shift * step, 0};
    if (FT_Glyph_To_Bitmap(&glyph, FT_RENDER_MODE_NORMAL, &origin, true) == 0)
        return (FT_BitmapGlyph)glyph;
    FT_Done_Glyph(glyph);
    return NULL;
}

static Rect take_room(GlyphAtlas *atlas, int32_t width, int32_t height)
{
    Rect *shelf = &atlas->shelf;
    if (shelf->width + width > WIDTH)
        *shelf = (Rect){0, shelf->y + shelf->height, 0, 0};
    if (width > WIDTH || shelf->y + height > MOST_HEIGHT)
        return (Rect){0};
    while (shelf->y + height > atlas->height) {
        const int32_t taller = max_i32(2 * atlas->height, FIRST_HEIGHT);
        uint8_t *pixels = NEW_ZEROED(uint8_t, at(0, taller, WIDTH));
        if (atlas->pixels)
            memcpy(pixels, atlas->pixels, (size_t)at(0, atlas->height, WIDTH));
        free(atlas->pixels);
        atlas->pixels = pixels;
        atlas->height = taller;
    }
    const Rect room = {shelf->width, shelf->y, width, height};
    shelf->width += width;
    shelf->height = max_i32(shelf->height, height);
    return room;
}

static AtlasGlyph add_glyph(GlyphAtlas *atlas, const FT_BitmapGlyphRec *glyph)
{
    const FT_Bitmap *bitmap = &glyph->bitmap;
    if (bitmap->width == 0 || bitmap->rows == 0)
        return (AtlasGlyph){0};
    const Rect room = take_room(atlas, (int32_t)bitmap->width + 2, (int32_t)bitmap->rows + 2);
    for (int32_t y = 0; y < room.height - 2; y++)
        memcpy(atlas->pixels + at(room.x + 1, room.y + 1 + y, WIDTH),
               bitmap->buffer + at(0, y, bitmap->pitch), bitmap->width);
    atlas->changed = true;
    return (AtlasGlyph){room, glyph->left - 1, -glyph->top - 1};
}

AtlasGlyph glyph_atlas_find(GlyphAtlas *atlas, const Fonts *fonts, GlyphName name)
{
    MapValue *place = map_put(&atlas->places, hash_add_bytes(0, &name, sizeof name) >> 1);
    if (!place->number) {
        FT_BitmapGlyph glyph = rasterise(fonts_get(fonts, name.font).outlines, name);
        const AtlasGlyph added = glyph ? add_glyph(atlas, glyph) : (AtlasGlyph){0};
        FT_Done_Glyph((FT_Glyph)glyph);
        LIST_PUSH(atlas->glyphs, added);
        place->number = atlas->glyphs.count;
    }
    return atlas->glyphs.items[place->number - 1];
}

void glyph_atlas_trim(GlyphAtlas *atlas)
{
    if (atlas->shelf.y <= MOST_HEIGHT / 4)
        return;
    const TextureId texture = atlas->texture;
    atlas->texture = 0;
    glyph_atlas_free(atlas, NULL);
    atlas->texture = texture;
}

TextureId glyph_atlas_upload(GlyphAtlas *atlas, RenderBackend *backend)
{
    if (atlas->changed && atlas->pixels) {
        if (atlas->texture)
            backend->methods->destroy_texture(backend, atlas->texture);
        const TextureData data = {TEXTURE_COVERAGE, WIDTH, atlas->height, .mips = 1,
                                  .pixels = atlas->pixels};
        atlas->texture = backend->methods->create_texture(backend, &data);
    }
    atlas->changed = false;
    return atlas->texture;
}

void glyph_atlas_free(GlyphAtlas *atlas, RenderBackend *backend)
{
    if (atlas->texture)
        backend->methods->destroy_texture(backend, atlas->texture);
    map_free(&atlas->places);
    free(atlas->glyphs.items);
    free(atlas->pixels);
    *atlas = (GlyphAtlas){0};
}
