// Arabic and Hebrew come from DejaVu Sans, which is installed wherever fontconfig is.
#include "support/support.h"

#include "text/shaping.h"

static uint32_t glyph_of(Fonts *fonts, const char *text, size_t index, size_t count)
{
    ShapedLine line = shape_line(fonts, text, false, false);
    assert_int_equal(line.missing, 0);
    assert_int_equal(line.glyphs.count, count);
    const uint32_t glyph =
        (uint32_t)line.glyphs.items[index].font << 16 | line.glyphs.items[index].glyph;
    free(line.glyphs.items);
    return glyph;
}

static void scripts_join_and_run_their_own_way(void **state)
{
    (void)state;
    Fonts *fonts = fonts_create();
    // A Latin letter, two Hebrew ones and a number: the number is left of the Hebrew, in its order.
    const char *const shown[] = {"a", " ", "1", "2", " ", "\u05d1", "\u05d0"};
    for (size_t i = 0; i < COUNT_OF(shown); i++)
        assert_int_equal(glyph_of(fonts, "a \u05d0\u05d1 12", i, 7),
                         glyph_of(fonts, shown[i], 0, 1));
    for (size_t i = 0; i < 3; i++)
        assert_int_not_equal(glyph_of(fonts, "\u0647\u0647\u0647", i, 3),
                             glyph_of(fonts, "\u0647", 0, 1));
    assert_int_equal(glyph_of(fonts, "e\u0301", 0, 1), glyph_of(fonts, "\u00e9", 0, 1));
    ShapedLine unknown = shape_line(fonts, "a\U000e1234\xff", false, false);
    assert_int_not_equal(unknown.missing, 0);
    free(unknown.glyphs.items);
    fonts_destroy(fonts);
}

static void wrapped_lines_fit_and_lose_nothing(void **state)
{
    (void)state;
    Typesetter *typesetter = typesetter_create();
    const TextStyle style = {.size = 20};
    const char *text =
        "Tour du Mont Blanc "
        "\u0395\u03bb\u03bb\u03ac\u03b4\u03b1\u03b5\u03bb\u03bb\u03ac\u03b4\u03b1\nend";
    assert_at_most(2 * text_width(typesetter, "iiii", &style),
                   text_width(typesetter, "MMMM", &style));
    for (int32_t width = 25; width < 400; width += 7) {
        Paths lines = text_wrap(typesetter, text, &style, width, 100);
        const char *rest = text;
        for (size_t i = 0; i < lines.count; i++) {
            assert_at_most(text_width(typesetter, lines.items[i], &style), width);
            assert_memory_equal(lines.items[i], rest, strlen(lines.items[i]));
            rest += strlen(lines.items[i]);
            rest += strspn(rest, " \n");
            assert_int_not_equal(*rest & 0xc0, 0x80);
        }
        assert_string_equal(rest, "");
        paths_free(&lines);
    }
    Paths cut = text_wrap(typesetter, text, &style, 110, 1);
    assert_string_equal(cut.items[0], "Tour du\u2026");
    paths_free(&cut);
    typesetter_destroy(typesetter, NULL);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(scripts_join_and_run_their_own_way),
                                       cmocka_unit_test(wrapped_lines_fit_and_lose_nothing)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
