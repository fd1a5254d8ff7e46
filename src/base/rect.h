// Rectangles of samples.
#pragma once

#include "base/numbers.h"

typedef struct {
    int32_t x, y, width, height;
} Rect;

// A rectangle by its edges, which need not lie on samples.
typedef struct {
    double left, top, right, bottom;
} Area;

// The rectangle whose first and last samples are given.
static inline Rect rect_spanning(int32_t x0, int32_t y0, int32_t x1, int32_t y1)
{
    return (Rect){x0, y0, x1 - x0 + 1, y1 - y0 + 1};
}

static inline int32_t rect_last_x(Rect r)
{
    return r.x + r.width - 1;
}
static inline int32_t rect_last_y(Rect r)
{
    return r.y + r.height - 1;
}
static inline bool rect_is_empty(Rect r)
{
    return r.width <= 0 || r.height <= 0;
}
static inline size_t rect_area(Rect r)
{
    return (size_t)r.width * (size_t)r.height;
}

static inline Rect rect_grown(Rect r, int32_t by)
{
    return (Rect){r.x - by, r.y - by, r.width + 2 * by, r.height + 2 * by};
}

static inline Rect rect_overlap(Rect a, Rect b)
{
    return rect_spanning(max_i32(a.x, b.x), max_i32(a.y, b.y),
                         min_i32(rect_last_x(a), rect_last_x(b)),
                         min_i32(rect_last_y(a), rect_last_y(b)));
}

// The samples of `bounds` nearest to those of `r`; never empty.
static inline Rect rect_clamped(Rect r, Rect bounds)
{
    const int32_t right = rect_last_x(bounds), bottom = rect_last_y(bounds);
    return rect_spanning(clamp_i32(r.x, bounds.x, right), clamp_i32(r.y, bounds.y, bottom),
                         clamp_i32(rect_last_x(r), bounds.x, right),
                         clamp_i32(rect_last_y(r), bounds.y, bottom));
}

// Index of sample (x, y) in a tightly packed plane that covers `r`.
static inline ptrdiff_t rect_index(Rect r, int32_t x, int32_t y)
{
    return at(x - r.x, y - r.y, r.width);
}
