#include "render/cpu/clip.h"

enum { PLANES = 5 };

static double distance_inside(const ClipVertex *vertex, int32_t plane, double nearest_w)
{
    if (plane == 0)
        return vertex->w - nearest_w;
    const double across = plane < 3 ? vertex->x : vertex->y;
    return GUARD_BAND * vertex->w + (plane % 2 ? across : -across);
}

// Always from the inside out, so that the edge's direction does not change the rounding.
static ClipVertex cut(const ClipVertex *inside, const ClipVertex *outside, double share)
{
    ClipVertex made = {.x = mix(inside->x, outside->x, share),
                       .y = mix(inside->y, outside->y, share),
                       .w = mix(inside->w, outside->w, share),
                       .original = -1};
    for (int32_t i = 0; i < VALUE_COUNT; i++)
        made.values[i] = mix(inside->values[i], outside->values[i], share);
    return made;
}

int32_t clip_triangle(ClipVertex corners[MOST_CLIPPED_CORNERS], double nearest_w)
{
    int32_t count = 3;
    for (int32_t i = 0; i < count; i++)
        if (!isfinite(corners[i].x + corners[i].y + corners[i].w))
            return 0;
    for (int32_t plane = 0; plane < PLANES; plane++) {
        ClipVertex kept[2 * MOST_CLIPPED_CORNERS];
        int32_t kept_count = 0;
        for (int32_t i = 0; i < count; i++) {
            const ClipVertex *a = &corners[i], *b = &corners[(i + 1) % count];
            const double from = distance_inside(a, plane, nearest_w),
                         to = distance_inside(b, plane, nearest_w);
            if (from >= 0)
                kept[kept_count++] = *a;
            if ((from >= 0) != (to >= 0))
                kept[kept_count++] =
                    from >= 0 ? cut(a, b, from / (from - to)) : cut(b, a, to / (to - from));
        }
        // Rounding can make a polygon that lies in a plane cross it more than twice.
        count = min_i32(kept_count, MOST_CLIPPED_CORNERS);
        memcpy(corners, kept, (size_t)count * sizeof *kept);
    }
    return count;
}
