#include "scene/ground_cursor.h"

GroundCursor ground_cursor_make(const Ground *ground)
{
    return (GroundCursor){
        ground, grid_first(&ground->info->grid), grid_last(&ground->info->grid), {NULL, NULL}};
}

static double height_in(const PatchSet *set, const HeightPatch **last, GridPoint point)
{
    const int32_t x = (int32_t)point.x, y = (int32_t)point.y;
    if (!*last || !node_holds((*last)->leaf.area, 0, x, y))
        *last = patch_set_heights(set, 7, x, y);
    return !(*last)->solid || height_patch_is_solid(*last, point.x, point.y)
               ? height_patch_height_m(*last, point.x, point.y)
               : NAN;
}

double ground_cursor_height_m(GroundCursor *cursor, GridPoint point)
{
    const Ground *ground = cursor->ground;
    if (!ground->to || !(point.x >= cursor->first.x && point.x < cursor->last.x &&
                         point.y >= cursor->first.y && point.y < cursor->last.y))
        return isnan(point.x) ? NAN : ground_height_m(ground, point);
    const double to_m = height_in(ground->to, &cursor->patches[1], point),
                 from_m = ground->from ? height_in(ground->from, &cursor->patches[0], point) : NAN;
    return isnan(from_m) ? to_m : mix(from_m, to_m, ground->fade);
}
