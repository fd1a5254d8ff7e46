#include "text/shaping.h"

#include <fribidi.h>
#include <string.h>

// Characters that share a font, a script and a direction.
typedef struct {
    int32_t first, count, font;
    hb_script_t script;
    FriBidiLevel level; // odd from right to left
} Run;

typedef LIST(Run) Runs;
typedef LIST(uint32_t) Characters;

// Emoji that no font has are left out: a title reads better without them than with boxes.
static bool is_decoration(uint32_t character)
{
    return hb_unicode_general_category(hb_unicode_funcs_get_default(), character) ==
               HB_UNICODE_GENERAL_CATEGORY_OTHER_SYMBOL ||
           (character >= 0x1f000 && character <= 0x1faff);
}

static Characters decode(Fonts *fonts, hb_buffer_t *buffer, const char *text, bool bold)
{
    hb_buffer_add_utf8(buffer, text, -1, 0, -1);
    unsigned count;
    const hb_glyph_info_t *all = hb_buffer_get_glyph_infos(buffer, &count);
    Characters characters = {0};
    for (unsigned i = 0; i < count; i++) {
        const uint32_t character = all[i].codepoint < ' ' ? ' ' : all[i].codepoint;
        if (!is_decoration(character) ||
            fonts_has(fonts, fonts_choose(fonts, character, bold), character))
            LIST_PUSH(characters, character);
    }
    return characters;
}

static FriBidiLevel *find_levels(const Characters *characters)
{
    const FriBidiStrIndex count = (FriBidiStrIndex)characters->count;
    FriBidiCharType *types = NEW(FriBidiCharType, count);
    FriBidiBracketType *brackets = NEW(FriBidiBracketType, count);
    FriBidiLevel *levels = NEW_ZEROED(FriBidiLevel, count);
    FriBidiParType direction = FRIBIDI_PAR_ON;
    fribidi_get_bidi_types(characters->items, count, types);
    fribidi_get_bracket_types(characters->items, count, types, brackets);
    if (!fribidi_get_par_embedding_levels_ex(types, brackets, count, &direction, levels))
        memset(levels, 0, characters->count * sizeof *levels);
    free(types);
    free(brackets);
    return levels;
}

static Runs find_runs(Fonts *fonts, const Characters *characters, bool bold)
{
    FriBidiLevel *levels = find_levels(characters);
    Runs runs = {0};
    for (size_t i = 0; i < characters->count; i++) {
        const uint32_t character = characters->items[i];
        Run *last = runs.count ? &runs.items[runs.count - 1] : NULL;
        Run own = {(int32_t)i, 1, 0, hb_unicode_script(hb_unicode_funcs_get_default(), character),
                   levels[i]};
        // Marks and joiners belong to the letter before them, in its font.
        const bool attached = last && own.script == HB_SCRIPT_INHERITED &&
                              (fonts_has(fonts, last->font, character) || character >= 0x2000);
        own.font = attached ? last->font : fonts_choose(fonts, character, bold);
        if (last && (own.script == HB_SCRIPT_COMMON || own.script == HB_SCRIPT_INHERITED))
            own.script = last->script;
        if (last && last->font == own.font && last->script == own.script &&
            last->level == own.level)
            last->count++;
        else
            LIST_PUSH(runs, own);
    }
    free(levels);
    return runs;
}

// Rule L2 of Unicode's bidirectional algorithm: from the deepest level up, reverse each stretch of
// runs at that level or deeper.
static void order_runs(Runs *runs)
{
    FriBidiLevel deepest = 0;
    for (size_t i = 0; i < runs->count; i++)
        if (runs->items[i].level > deepest)
            deepest = runs->items[i].level;
    for (FriBidiLevel level = deepest; level > 0; level--) {
        for (size_t first = 0, end = 0; first < runs->count; first = ++end) {
            while (end < runs->count && runs->items[end].level >= level)
                end++;
            for (size_t a = first, b = end; a + 1 < b; a++, b--) {
                const Run kept = runs->items[a];
                runs->items[a] = runs->items[b - 1];
                runs->items[b - 1] = kept;
            }
        }
    }
}

static void add_glyphs(ShapedLine *line, hb_buffer_t *buffer, const Run *run,
                       const Characters *characters, float em)
{
    unsigned count;
    const hb_glyph_info_t *glyphs = hb_buffer_get_glyph_infos(buffer, &count);
    const hb_glyph_position_t *places = hb_buffer_get_glyph_positions(buffer, NULL);
    for (unsigned i = 0; i < count; i++) {
        if (glyphs[i].codepoint == 0 && glyphs[i].cluster < characters->count)
            line->missing = characters->items[glyphs[i].cluster];
        const float x = line->width + (float)places[i].x_offset / em;
        LIST_PUSH(line->glyphs, (PlacedGlyph){run->font, glyphs[i].codepoint, x,
                                              (float)-places[i].y_offset / em});
        line->width += (float)places[i].x_advance / em;
    }
}

ShapedLine shape_line(Fonts *fonts, const char *text, bool bold, bool tabular)
{
    const hb_feature_t digits = {HB_TAG('t', 'n', 'u', 'm'), tabular, HB_FEATURE_GLOBAL_START,
                                 HB_FEATURE_GLOBAL_END};
    hb_buffer_t *buffer = hb_buffer_create();
    const Characters characters = decode(fonts, buffer, text, bold);
    Runs runs = characters.count ? find_runs(fonts, &characters, bold) : (Runs){0};
    order_runs(&runs);
    ShapedLine line = {0};
    for (size_t i = 0; i < runs.count; i++) {
        const Run *run = &runs.items[i];
        hb_font_t *font = fonts_get(fonts, run->font).shaper;
        hb_buffer_clear_contents(buffer);
        hb_buffer_add_codepoints(buffer, characters.items, (int)characters.count,
                                 (unsigned)run->first, run->count);
        hb_buffer_set_script(buffer, run->script);
        hb_buffer_set_direction(buffer, run->level & 1 ? HB_DIRECTION_RTL : HB_DIRECTION_LTR);
        hb_shape(font, buffer, &digits, 1);
        add_glyphs(&line, buffer, run, &characters,
                   (float)hb_face_get_upem(hb_font_get_face(font)));
    }
    hb_buffer_destroy(buffer);
    free(characters.items);
    free(runs.items);
    return line;
}
