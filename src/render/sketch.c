#include "render/sketch.h"

#include <string.h>

static SketchVertex vertex(Vec3 place, double u, double v, Ink ink)
{
    return (SketchVertex){
        {(float)place.x, (float)place.y, (float)place.z},
        {(float)u, (float)v},
        {(uint8_t)(ink >> 24), (uint8_t)(ink >> 16), (uint8_t)(ink >> 8), (uint8_t)ink}};
}

// The corners are in row order.
static void add_quad(Sketch *sketch, const SketchVertex corners[4])
{
    static const int32_t order[6] = {0, 1, 2, 2, 1, 3};
    for (size_t i = 0; i < COUNT_OF(order); i++)
        LIST_PUSH(sketch->vertices, corners[order[i]]);
}

void sketch_box(Sketch *sketch, double x, double y, double width, double height, Ink ink)
{
    SketchVertex corners[4];
    for (int32_t i = 0; i < 4; i++)
        corners[i] = vertex((Vec3){x + (i & 1) * width, y + (i >> 1) * height, 0}, -1, 0, ink);
    add_quad(sketch, corners);
}

void sketch_triangle(Sketch *sketch, const Vec3 corners[3], Ink ink)
{
    for (int32_t i = 0; i < 3; i++)
        LIST_PUSH(sketch->vertices, vertex(corners[i], -1, 0, ink));
}

void sketch_line(Sketch *sketch, Vec3 from, Vec3 to, double width, Ink ink)
{
    const double length = hypot(to.x - from.x, to.y - from.y), reach = (width + 1) / 2;
    const Vec3 along = length > 0 ? (Vec3){(to.x - from.x) / length, (to.y - from.y) / length, 0}
                                  : (Vec3){1, 0, 0};
    SketchVertex corners[4];
    for (int32_t i = 0; i < 4; i++) {
        // The ends reach past their points, which closes the joints of a bent line.
        const Vec3 end = vec3_along(i & 1 ? to : from, along, (i & 1 ? 0.3 : -0.3) * width);
        const double side = i & 2 ? reach : -reach;
        corners[i] = vertex(vec3_along(end, (Vec3){-along.y, along.x, 0}, side), -reach, side, ink);
    }
    add_quad(sketch, corners);
}

static void add_glyph(Sketch *sketch, const Glyph *glyph, double x, double y, Ink ink)
{
    SketchVertex corners[4];
    for (int32_t i = 0; i < 4; i++) {
        const double across = i & 1 ? glyph->width : 0, down = i & 2 ? glyph->height : 0;
        corners[i] = vertex((Vec3){x + glyph->left + across, y + glyph->top + down, 0},
                            glyph->atlas_x + across, glyph->atlas_y + down, ink);
    }
    add_quad(sketch, corners);
}

int32_t sketch_text(Sketch *sketch, double x, double y, int32_t columns, const char *text, Ink ink)
{
    const Font *font = sketch->font;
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
        add_glyph(sketch, font_next_glyph(font, &text), round(x) + column++ * font->advance,
                  round(y) + line * font->line_height, ink);
    }
    return line + 1;
}
