#include "app/viewer/window_map.h"

MapTile window_map_tile(const WindowReport *window, int32_t index)
{
    static const Ink inks[3] = {0xc8452e00U, 0xa87a1c00U, 0x2f6f4f00U};
    const int32_t wanted = window->wanted[index], arrived = window->arrived[index];
    int32_t middle = INT32_MAX;
    for (int32_t i = 0; i < 9; i++)
        middle = window->wanted[i] > window->wanted[CENTRE_TILE]
                     ? min_i32(middle, window->wanted[i])
                     : middle;
    const int32_t role = wanted < middle ? LEVEL_H : wanted == middle ? LEVEL_M : LEVEL_L;
    MapTile tile = {
        .ink = !window->has_ground[index] ? 0 : inks[role] | (arrived > wanted ? 0x70U : 0xd8U)};
    if (arrived > wanted)
        snprintf(tile.label, sizeof tile.label, "%c%d<%d", "HML"[role], wanted, arrived);
    else
        snprintf(tile.label, sizeof tile.label, "%c%d", "HML"[role], wanted);
    return tile;
}

void window_map_mark_eye(const WindowReport *window, Shapes *shapes, double left, double top,
                         double side)
{
    const Vec3 eye = {left + side * clamp(window->eye[0], 0, 3),
                      top + side * clamp(window->eye[1], 0, 3), 0},
               focus = {left + side * clamp(window->focus[0], 0, 3),
                        top + side * clamp(window->focus[1], 0, 3), 0};
    const double dot = side / 7;
    shapes_line(shapes, eye, focus, side / 28, 0xffffffb0U);
    shapes_box(shapes, eye.x - dot / 2, eye.y - dot / 2, dot, dot, 0xffffffffU);
}
