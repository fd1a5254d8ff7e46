#include "source/tiles/mercator.h"

static double y_of(double lat_deg)
{
    return clamp(0.5 - asinh(tan(radians(clamp(lat_deg, -89, 89)))) / (2 * PI), 0, 1);
}

Area mercator_area(Bounds bounds)
{
    // Bounds are often written to a few decimals, and stop just short of the map's edges.
    const double slack = 2e-4,
                 width = (bounds.east - bounds.west) / 360 + (bounds.east < bounds.west ? 1 : 0);
    const double left = (bounds.west + 180) / 360 - floor((bounds.west + 180) / 360),
                 top = y_of(bounds.north), bottom = y_of(bounds.south);
    const bool round = width > 1 - slack;
    return (Area){round ? 0 : left, round && top < 10 * slack ? 0 : top, round ? 1 : left + width,
                  round && bottom > 1 - 10 * slack ? 1 : bottom};
}

static double latitude_of(double y)
{
    return degrees(atan(sinh(PI * (1 - 2 * y))));
}

Bounds mercator_bounds(int32_t zoom, Rect tiles)
{
    return (Bounds){360 * ldexp(tiles.x, -zoom) - 180,
                    latitude_of(ldexp((double)tiles.y + tiles.height, -zoom)),
                    360 * ldexp((double)tiles.x + tiles.width, -zoom) - 180,
                    latitude_of(ldexp(tiles.y, -zoom))};
}

Rect mercator_cells(Area area, double side)
{
    const double slack = 1e-6, last = side - 1;
    const bool round = area.right > 1 + 1e-12;
    const double left = round ? 0 : fmin(floor(area.left * side + slack), last),
                 top = fmin(floor(area.top * side + slack), last);
    return rect_spanning((int32_t)left, (int32_t)top,
                         (int32_t)clamp(ceil(area.right * side - slack) - 1, left, last),
                         (int32_t)clamp(ceil(area.bottom * side - slack) - 1, top, last));
}

Rect mercator_whole_cells(Area area, double side)
{
    // Bounds that are meant to be a tile's edges are often rounded to five decimals.
    const double slack = 3e-8 * side;
    const Rect touched = mercator_cells(area, side);
    const bool round = area.right > 1 + 1e-12;
    return rect_overlap(touched, rect_spanning(round ? 0 : ceil_i32(area.left * side - slack),
                                               ceil_i32(area.top * side - slack),
                                               floor_i32(fmin(area.right, 1) * side + slack) - 1,
                                               floor_i32(area.bottom * side + slack) - 1));
}

bool mercator_touches(Area a, Area b)
{
    bool across = false;
    for (int32_t turn = -1; turn <= 1; turn++)
        across = across || (a.left < b.right + turn && b.left + turn < a.right);
    return across && a.top < b.bottom && b.top < a.bottom;
}

Area mercator_union(Area a, Area b)
{
    const double turn = round((a.left + a.right - b.left - b.right) / 2),
                 left = fmin(a.left, b.left + turn), width = fmax(a.right, b.right + turn) - left;
    return (Area){width >= 1 ? 0 : left - floor(left), fmin(a.top, b.top),
                  width >= 1 ? 1 : left - floor(left) + width, fmax(a.bottom, b.bottom)};
}

bool mercator_fills(Rect tiles, Rect coarser)
{
    return rect_is_empty(coarser) || (tiles.x / 2 <= coarser.x && tiles.y / 2 <= coarser.y &&
                                      rect_last_x(tiles) / 2 >= rect_last_x(coarser) &&
                                      rect_last_y(tiles) / 2 >= rect_last_y(coarser));
}
