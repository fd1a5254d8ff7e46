#include "text/typesetter.h"

#include "text/glyph_atlas.h"
#include "text/shaping.h"

// More than a picture has room for. Counters make new lines in every frame.
enum { MOST_KEPT_LINES = 8192 };
// No line holds more, so wrapping a long text takes time in step with its length.
enum { LONGEST_LINE_BYTES = 1024 };

struct Typesetter {
    Fonts *fonts;
    Map lines; // ShapedLines, by their text and style
    GlyphAtlas atlas;
    uint32_t missing;
};

Typesetter *typesetter_create(void)
{
    return NEW_ZEROED(Typesetter, 1);
}

static void forget_lines(Typesetter *typesetter)
{
    size_t cursor = 0;
    for (const MapValue *value; (value = map_next(&typesetter->lines, &cursor));) {
        free(((ShapedLine *)value->pointer)->glyphs.items);
        free(value->pointer);
    }
    map_free(&typesetter->lines);
}

void typesetter_destroy(Typesetter *typesetter, RenderBackend *backend)
{
    if (!typesetter)
        return;
    forget_lines(typesetter);
    glyph_atlas_free(&typesetter->atlas, backend);
    if (typesetter->fonts)
        fonts_destroy(typesetter->fonts);
    free(typesetter);
}

void typesetter_begin(Typesetter *typesetter)
{
    if (typesetter->lines.count > MOST_KEPT_LINES)
        forget_lines(typesetter);
    glyph_atlas_trim(&typesetter->atlas);
}

void typesetter_finish(Typesetter *typesetter, RenderBackend *backend, DrawList *list)
{
    list->glyphs = glyph_atlas_upload(&typesetter->atlas, backend);
}

uint32_t typesetter_missing(const Typesetter *typesetter)
{
    return typesetter->missing;
}

static const ShapedLine *find_line(Typesetter *typesetter, const char *text, const TextStyle *style)
{
    if (!typesetter->fonts)
        typesetter->fonts = fonts_create();
    const uint64_t key = hash_add(hash_add_text(0, text), 2U * style->bold + style->tabular) >> 1;
    ShapedLine *line = map_pointer(&typesetter->lines, key);
    if (!line) {
        map_put(&typesetter->lines, key)->pointer = line = NEW(ShapedLine, 1);
        *line = shape_line(typesetter->fonts, text, style->bold, style->tabular);
    }
    return line;
}

static int32_t in_steps(double pixels)
{
    return (int32_t)lround(pixels * GLYPH_STEPS);
}

static double size_of(const TextStyle *style)
{
    return (double)max_i32(in_steps(style->size), 1) / GLYPH_STEPS;
}

double text_width(Typesetter *typesetter, const char *text, const TextStyle *style)
{
    return find_line(typesetter, text, style)->width * size_of(style);
}

static void draw_glyphs(Typesetter *typesetter, Shapes *shapes, const ShapedLine *line, Vec3 pen,
                        double size, double halo, Ink ink)
{
    // A poster's largest letters are magnified.
    const double scale = fmax(size / LARGEST_GLYPH_PIXELS, 1);
    for (size_t i = 0; i < line->glyphs.count; i++) {
        const PlacedGlyph *placed = &line->glyphs.items[i];
        const double x = (double)in_steps(pen.x + placed->x * size) / GLYPH_STEPS;
        const GlyphName name = {placed->font, placed->glyph, in_steps(size / scale),
                                in_steps(halo / scale), in_steps(x - floor(x))};
        const AtlasGlyph glyph = glyph_atlas_find(&typesetter->atlas, typesetter->fonts, name);
        if (!rect_is_empty(glyph.texels))
            shapes_glyph_scaled(shapes, floor(x) + glyph.left * scale,
                                pen.y + round(placed->y * size) + glyph.top * scale, glyph.texels,
                                scale, ink);
    }
}

double text_draw(Typesetter *typesetter, Shapes *shapes, double x, double y, const char *text,
                 const TextStyle *style)
{
    const ShapedLine *line = find_line(typesetter, text, style);
    const double size = size_of(style), width = line->width * size;
    const Vec3 pen = {x - style->align * width,
                      style->moving ? (double)in_steps(y) / GLYPH_STEPS : round(y), 0};
    if (style->halo > 0)
        draw_glyphs(typesetter, shapes, line, pen, size, style->halo, style->halo_ink);
    draw_glyphs(typesetter, shapes, line, pen, size, 0, style->ink);
    typesetter->missing = line->missing ? line->missing : typesetter->missing;
    return width;
}

static size_t character_start(const char *text, size_t place)
{
    while (place > 0 && (text[place] & 0xc0) == 0x80)
        place--;
    return place;
}

static bool fits(Typesetter *typesetter, const char *text, size_t length, const char *ending,
                 const TextStyle *style, double width)
{
    char *start = text_format("%.*s%s", (int)character_start(text, length), text, ending);
    const bool ok = text_width(typesetter, start, style) <= width;
    free(start);
    return ok;
}

// How many of the first `length` bytes fit with the ending; at least one character.
static size_t fitting_length(Typesetter *typesetter, const char *text, size_t length,
                             const char *ending, const TextStyle *style, double width)
{
    size_t low = 0, high = min_size(length, LONGEST_LINE_BYTES);
    if (high == length && fits(typesetter, text, length, ending, style, width))
        return length;
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        *(fits(typesetter, text, middle, ending, style, width) ? &low : &high) = middle;
    }
    const char *space = memrchr(text, ' ', low + 1);
    if (space && space > text)
        return (size_t)(space - text);
    low = character_start(text, low);
    for (const bool none = low == 0; none && (low == 0 || (text[low] & 0xc0) == 0x80);)
        low++;
    return min_size(low, length);
}

Paths text_wrap(Typesetter *typesetter, const char *text, const TextStyle *style, double width,
                size_t most)
{
    Paths lines = {0};
    while (*text && lines.count < most) {
        const size_t whole = strcspn(text, "\n");
        size_t length = fitting_length(typesetter, text, whole, "", style, width);
        const char *ending = lines.count + 1 == most && text[length] ? "\u2026" : "";
        if (*ending)
            length = fitting_length(typesetter, text, whole, ending, style, width);
        LIST_PUSH(lines, text_format("%.*s%s", (int)length, text, ending));
        text += length + (text[length] == ' ' || text[length] == '\n');
    }
    return lines;
}
