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
    ShapeVertex *out = LIST_RESERVE(shapes->vertices, COUNT_OF(order)) + shapes->vertices.count;
    for (size_t i = 0; i < COUNT_OF(order); i++)
        out[i] = corners[order[i]];
    shapes->vertices.count += COUNT_OF(order);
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

static Vec3 direction_of(Vec3 from, Vec3 to)
{
    const double x = to.x - from.x, y = to.y - from.y, length = sqrt(x * x + y * y);
    return length > 0 ? (Vec3){x / length, y / length, 0} : (Vec3){1, 0, 0};
}

// The two corners at one end of a leg. `outwards` is 1 at its far end and -1 at its near one. A
// sharp turn would have a long mitre, so there the legs overlap instead.
static void find_joint(Vec3 point, Vec3 along, Vec3 other, double outwards, double reach, Ink ink,
                       ShapeVertex *left, ShapeVertex *right)
{
    const double straightness = vec3_dot(along, other);
    if (straightness > 0.3)
        along = vec3_scale(vec3_add(along, other), 1 / (1 + straightness));
    else
        point = vec3_along(point, along, outwards * 0.5 * reach);
    const Vec3 side = {-along.y * reach, along.x * reach, 0};
    *left = vertex(vec3_sub(point, side), -reach, -reach, ink);
    *right = vertex(vec3_add(point, side), -reach, reach, ink);
}

void shapes_segment(Shapes *shapes, Vec3 from, Vec3 to, double width, Ink ink)
{
    const Vec3 along = direction_of(from, to);
    ShapeVertex corners[4];
    find_joint(from, along, along, -1, (width + 1) / 2, ink, &corners[0], &corners[2]);
    find_joint(to, along, along, 1, (width + 1) / 2, ink, &corners[1], &corners[3]);
    add_quad(shapes, corners);
}

void shapes_polyline(Shapes *shapes, const Vec3 *points, size_t count, double width, Ink ink)
{
    const double reach = (width + 1) / 2;
    const Vec3 none = {0, 0, 0};
    Vec3 before = none, along = count > 1 ? direction_of(points[0], points[1]) : none;
    for (size_t i = 0; i + 1 < count; i++) {
        const Vec3 after = i + 2 < count ? direction_of(points[i + 1], points[i + 2]) : none;
        ShapeVertex corners[4];
        find_joint(points[i], along, before, -1, reach, ink, &corners[0], &corners[2]);
        find_joint(points[i + 1], along, after, 1, reach, ink, &corners[1], &corners[3]);
        add_quad(shapes, corners);
        before = along;
        along = after;
    }
}

// Each triangle is half of a stroke whose middle runs through the centre.
void shapes_convex(Shapes *shapes, Vec3 centre, const Vec3 *outline, int32_t count, Ink ink)
{
    for (int32_t i = 0, before = count - 1; i < count; before = i++) {
        const Vec3 a = outline[before], b = outline[i], along = direction_of(a, b);
        const double reach = fabs((a.x - centre.x) * along.y - (a.y - centre.y) * along.x);
        LIST_PUSH(shapes->vertices, vertex(centre, -reach, 0, ink));
        LIST_PUSH(shapes->vertices, vertex(a, -reach, reach, ink));
        LIST_PUSH(shapes->vertices, vertex(b, -reach, reach, ink));
    }
}

enum { MOST_CORNER_STEPS = 12 };

// For a quarter of a circle that is within a tenth of a pixel of round.
static int32_t corner_steps(double radius)
{
    return clamp_i32(ceil_i32(1.8 * sqrt(radius)), 2, MOST_CORNER_STEPS);
}

void shapes_disc(Shapes *shapes, Vec3 centre, double radius, Ink ink)
{
    Vec3 outline[4 * MOST_CORNER_STEPS];
    const int32_t count = 4 * corner_steps(radius);
    for (int32_t i = 0; i < count; i++)
        outline[i] = vec3_along(centre, (Vec3){cos(2 * PI * i / count), sin(2 * PI * i / count), 0},
                                radius + 0.5);
    shapes_convex(shapes, centre, outline, count, ink);
}

void shapes_rounded_box(Shapes *shapes, double x, double y, double width, double height,
                        double radius, Ink ink)
{
    Vec3 outline[4 * (MOST_CORNER_STEPS + 1)];
    radius = fmax(fmin(radius, 0.49 * fmin(width, height)), 0);
    const int32_t steps = corner_steps(radius);
    int32_t count = 0;
    for (int32_t corner = 0; corner < 4; corner++) {
        const Vec3 pivot = {x + (corner == 0 || corner == 3 ? width - radius : radius),
                            y + (corner < 2 ? height - radius : radius), 0};
        for (int32_t i = 0; i <= steps; i++) {
            const double angle = PI / 2 * (corner + (double)i / steps);
            outline[count++] = vec3_along(pivot, (Vec3){cos(angle), sin(angle), 0}, radius + 0.5);
        }
    }
    shapes_convex(shapes, (Vec3){x + width / 2, y + height / 2, 0}, outline, count, ink);
}

void shapes_gradient(Shapes *shapes, const Vec3 corners[4], Ink first, Ink last)
{
    ShapeVertex inked[4];
    for (int32_t i = 0; i < 4; i++)
        inked[i] = vertex(corners[i], -1, 0, i < 2 ? first : last);
    add_quad(shapes, inked);
}

void shapes_glyph(Shapes *shapes, double x, double y, Rect texels, Ink ink)
{
    shapes_glyph_scaled(shapes, x, y, texels, 1, ink);
}

void shapes_glyph_scaled(Shapes *shapes, double x, double y, Rect texels, double scale, Ink ink)
{
    ShapeVertex corners[4];
    for (int32_t i = 0; i < 4; i++) {
        const double across = i & 1 ? texels.width : 0, down = i & 2 ? texels.height : 0;
        corners[i] = vertex((Vec3){x + across * scale, y + down * scale, 0}, texels.x + across,
                            texels.y + down, ink);
    }
    add_quad(shapes, corners);
}
