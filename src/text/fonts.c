#include "text/fonts.h"

#include <fontconfig/fontconfig.h>

#include "base/map.h"
#include "base/memory.h"

static const uint8_t regular_file[] = {
#include "regular.otf.inc"
};
static const uint8_t bold_file[] = {
#include "bold.otf.inc"
};

struct Fonts {
    FT_Library library;
    LIST(Font) open; // the embedded regular and bold come first
    FcConfig *config;
    FcFontSet *installed[2]; // regular and bold, best first
    Map chosen;              // numbers, by character and weight
    Map tried;               // numbers plus 1, or 0 for a bad file, by place in `installed`
};

// Takes over the blob. Returns the font's number, or -1.
static int32_t add_font(Fonts *fonts, hb_blob_t *blob, int32_t index)
{
    unsigned size;
    const char *data = hb_blob_get_data(blob, &size);
    Font font = {0};
    const bool ok =
        FT_New_Memory_Face(fonts->library, (const FT_Byte *)data, size, index, &font.outlines) == 0;
    if (ok) {
        // The high half of an index names an instance of a variable font, counted from 1.
        hb_face_t *face = hb_face_create(blob, (unsigned)index & 0xffff);
        font.shaper = hb_font_create(face);
        if (index >> 16)
            hb_font_set_var_named_instance(font.shaper, (unsigned)(index >> 16) - 1);
        hb_face_destroy(face);
        LIST_PUSH(fonts->open, font);
    }
    hb_blob_destroy(blob);
    return ok ? (int32_t)fonts->open.count - 1 : -1;
}

static bool add_embedded(Fonts *fonts, const uint8_t *file, unsigned size)
{
    return add_font(fonts,
                    hb_blob_create((const char *)file, size, HB_MEMORY_MODE_READONLY, NULL, NULL),
                    0) >= 0;
}

Fonts *fonts_create(void)
{
    Fonts *fonts = NEW_ZEROED(Fonts, 1);
    if (FT_Init_FreeType(&fonts->library) != 0 ||
        !add_embedded(fonts, regular_file, sizeof regular_file) ||
        !add_embedded(fonts, bold_file, sizeof bold_file))
        memory_run_out();
    return fonts;
}

void fonts_destroy(Fonts *fonts)
{
    for (size_t i = 0; i < fonts->open.count; i++) {
        FT_Done_Face(fonts->open.items[i].outlines);
        hb_font_destroy(fonts->open.items[i].shaper);
    }
    for (int32_t bold = 0; bold < 2; bold++)
        if (fonts->installed[bold])
            FcFontSetDestroy(fonts->installed[bold]);
    if (fonts->config)
        FcConfigDestroy(fonts->config);
    FT_Done_FreeType(fonts->library);
    map_free(&fonts->chosen);
    map_free(&fonts->tried);
    free(fonts->open.items);
    free(fonts);
}

static const FcFontSet *list_installed(Fonts *fonts, bool bold)
{
    if (!fonts->config)
        fonts->config = FcInitLoadConfigAndFonts();
    if (fonts->config && !fonts->installed[bold]) {
        FcPattern *wanted = FcNameParse(
            (const FcChar8 *)(bold ? "Noto Sans,sans-serif:bold" : "Noto Sans,sans-serif"));
        FcConfigSubstitute(fonts->config, wanted, FcMatchPattern);
        FcDefaultSubstitute(wanted);
        FcResult result;
        fonts->installed[bold] = FcFontSort(fonts->config, wanted, FcFalse, NULL, &result);
        FcPatternDestroy(wanted);
    }
    return fonts->installed[bold];
}

static bool can_draw(const FcPattern *font, uint32_t character)
{
    FcCharSet *characters;
    FcBool outline = FcFalse, colour = FcFalse;
    FcPatternGetBool(font, FC_OUTLINE, 0, &outline);
    FcPatternGetBool(font, FC_COLOR, 0, &colour);
    return outline && !colour &&
           FcPatternGetCharSet(font, FC_CHARSET, 0, &characters) == FcResultMatch &&
           FcCharSetHasChar(characters, character);
}

static int32_t open_installed(Fonts *fonts, const FcPattern *font)
{
    FcChar8 *path;
    int index = 0;
    FcPatternGetInteger(font, FC_INDEX, 0, &index);
    return FcPatternGetString(font, FC_FILE, 0, &path) == FcResultMatch
               ? add_font(fonts, hb_blob_create_from_file((const char *)path), index)
               : -1;
}

static int32_t find_installed(Fonts *fonts, uint32_t character, bool bold)
{
    const FcFontSet *set = list_installed(fonts, bold);
    for (int i = 0; set && i < set->nfont; i++) {
        if (!can_draw(set->fonts[i], character))
            continue;
        const uint64_t key = (uint64_t)i << 1 | bold;
        if (!map_has(&fonts->tried, key))
            map_put(&fonts->tried, key)->number =
                (uint64_t)open_installed(fonts, set->fonts[i]) + 1;
        const int32_t number = (int32_t)map_number(&fonts->tried, key) - 1;
        if (number >= 0 && fonts_has(fonts, number, character))
            return number;
    }
    return bold;
}

int32_t fonts_choose(Fonts *fonts, uint32_t character, bool bold)
{
    if (fonts_has(fonts, bold, character))
        return bold;
    const uint64_t key = (uint64_t)character << 1 | bold;
    if (!map_has(&fonts->chosen, key))
        map_put(&fonts->chosen, key)->number = (uint64_t)find_installed(fonts, character, bold);
    return (int32_t)map_number(&fonts->chosen, key);
}

bool fonts_has(const Fonts *fonts, int32_t number, uint32_t character)
{
    hb_codepoint_t glyph;
    return hb_font_get_nominal_glyph(fonts->open.items[number].shaper, character, &glyph);
}

Font fonts_get(const Fonts *fonts, int32_t number)
{
    return fonts->open.items[number];
}
