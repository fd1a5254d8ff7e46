#include "geo/site.h"

#include "base/numbers.h"

// Over this far, a grid is linear to a few millimetres. It is a share of the planet's radius.
#define LINEAR_REACH 2.5e-5
// Nothing is known of a grid further out than this many times its own reach.
#define MARGIN 1.3

Locator locator_make(const Grid *grid)
{
    enum { SIDE = 5 };
    const GridPoint first = grid_first(grid), last = grid_last(grid);
    Locator locator = {.grid = grid, .centre = grid_up(grid, grid_centre(grid))};
    for (int32_t y = 0; y < SIDE; y++) {
        for (int32_t x = 0; x < SIDE; x++) {
            const GridPoint point = {mix(first.x, last.x, x / (SIDE - 1.0)),
                                     mix(first.y, last.y, y / (SIDE - 1.0))};
            locator.reach =
                fmax(locator.reach, vec3_distance(grid_up(grid, point), locator.centre));
        }
    }
    locator.reach = grid_wraps(grid) ? 2 : 1.05 * locator.reach;
    return locator;
}

static void drop_anchor(Locator *locator, Vec3 up)
{
    locator->anchor = (Site){up, grid_locate(locator->grid, up)};
    locator->origin = body_position(locator->grid->body, up, 0);
    Vec3 across, down;
    grid_steps(locator->grid, locator->anchor.point, &across, &down);
    const double scale = 1 / vec3_dot(vec3_cross(across, down), up);
    locator->per_metre[0] = vec3_scale(vec3_cross(down, up), scale);
    locator->per_metre[1] = vec3_scale(vec3_cross(up, across), scale);
}

Site locator_find(Locator *locator, Vec3 up)
{
    if (vec3_distance(up, locator->centre) > MARGIN * locator->reach)
        return (Site){up, {NAN, NAN}};
    if (locator->grid->kind != GRID_LATTICE)
        return (Site){up, grid_locate(locator->grid, up)};
    if (vec3_distance(up, locator->anchor.up) > LINEAR_REACH)
        drop_anchor(locator, up);
    const Vec3 offset = vec3_sub(body_position(locator->grid->body, up, 0), locator->origin);
    return (Site){up,
                  {locator->anchor.point.x + vec3_dot(offset, locator->per_metre[0]),
                   locator->anchor.point.y + vec3_dot(offset, locator->per_metre[1])}};
}

bool locator_is_near(const Locator *locator, Vec3 up, double radius_m)
{
    return vec3_distance(up, locator->centre) <=
           locator->reach + 1.01 * radius_m / locator->grid->body.radius_m;
}

Site site_between(Locator *locator, Site from, Site to, double share)
{
    const Grid *grid = locator->grid;
    const Vec3 chord = vec3_sub(to.up, from.up), along = vec3_along(from.up, chord, share);
    const Vec3 up = vec3_dot(along, along) > 0 ? vec3_unit(along) : from.up;
    if (isnan(from.point.x + to.point.x))
        return locator_find(locator, up);
    GridPoint point = {mix(from.point.x, to.point.x, share), mix(from.point.y, to.point.y, share)};
    if (2 * fabs(to.point.x - from.point.x) > grid->width && grid_wraps(grid)) {
        point.x = mix(from.point.x, grid_unwrap(grid, to.point.x, from.point.x), share);
        point.x = grid_nearest(grid, point).x;
    }
    return (Site){vec3_dot(chord, chord) < 4 * LINEAR_REACH * LINEAR_REACH ? up
                                                                           : grid_up(grid, point),
                  point};
}

bool site_is_inside(const Grid *grid, Site site)
{
    const GridPoint near = grid_nearest(grid, site.point);
    return near.y == site.point.y && (near.x == site.point.x || grid_wraps(grid));
}
