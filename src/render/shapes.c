#include "render/shapes.h"

static ShapeVertex vertex(Vec3 place, double u, double v, Ink ink)
{
    return (ShapeVertex){
        {(float)place.x, (float)place.y, (float)place.z},
        {(float)u, (float)v},
        {(uint8_t)(ink >> 24), (uint8_t)(ink >> 16), (uint8_t)(ink >> 8), (uint8_t)ink}};
}

// The corners are in row order.
static void add_quad(Shapes *shapes, const ShapeVertex corners[4])
{
    static const int32_t order[6] = {0, 1, 2, 2, 1, 3};
    for (size_t i = 0; i < COUNT_OF(order); i++)
        LIST_PUSH(shapes->vertices, corners[order[i]]);
}

void shapes_box(Shapes *shapes, double x, double y, double width, double height, Ink ink)
{
    ShapeVertex corners[4];
    for (int32_t i = 0; i < 4; i++)
        corners[i] = vertex((Vec3){x + (i & 1) * width, y + (i >> 1) * height, 0}, -1, 0, ink);
    add_quad(shapes, corners);
}

void shapes_triangle(Shapes *shapes, const Vec3 corners[3], Ink ink)
{
    for (int32_t i = 0; i < 3; i++)
        LIST_PUSH(shapes->vertices, vertex(corners[i], -1, 0, ink));
}

void shapes_line(Shapes *shapes, Vec3 from, Vec3 to, double width, Ink ink)
{
    const double length = hypot(to.x - from.x, to.y - from.y), reach = (width + 1) / 2;
    const Vec3 along = length > 0 ? (Vec3){(to.x - from.x) / length, (to.y - from.y) / length, 0}
                                  : (Vec3){1, 0, 0};
    ShapeVertex corners[4];
    for (int32_t i = 0; i < 4; i++) {
        // The ends reach past their points, which closes the joints of a bent line.
        const Vec3 end = vec3_along(i & 1 ? to : from, along, (i & 1 ? 0.3 : -0.3) * width);
        const double side = i & 2 ? reach : -reach;
        corners[i] = vertex(vec3_along(end, (Vec3){-along.y, along.x, 0}, side), -reach, side, ink);
    }
    add_quad(shapes, corners);
}

void shapes_glyph(Shapes *shapes, double x, double y, Rect texels, Ink ink)
{
    ShapeVertex corners[4];
    for (int32_t i = 0; i < 4; i++) {
        const double across = i & 1 ? texels.width : 0, down = i & 2 ? texels.height : 0;
        corners[i] =
            vertex((Vec3){x + across, y + down, 0}, texels.x + across, texels.y + down, ink);
    }
    add_quad(shapes, corners);
}
