#include "wavelet/stitcher.h"

#include "base/memory.h"

Rect stitch_support(Rect samples)
{
    return rect_spanning((samples.x >> 1) - 1, (samples.y >> 1) - 1,
                         (rect_last_x(samples) >> 1) + 1, (rect_last_y(samples) >> 1) + 1);
}

Rect stitcher_extent(const Stitcher *stitcher, int32_t level)
{
    const Rect b = stitcher->weighting.bounds, all = pyramid_level(&stitcher->pyramid, level);
    if (stitcher->kind == PYRAMID_SUBBANDS || rect_is_empty(b))
        return all;
    return level < 0 ? (Rect){b.x << -level, b.y << -level, b.width << -level, b.height << -level}
                     : rect_spanning(b.x >> level, b.y >> level, rect_last_x(b) >> level,
                                     rect_last_y(b) >> level);
}

float *planes_pad(float *planes, int32_t components, Rect inside, Rect samples)
{
    if (memcmp(&inside, &samples, sizeof inside) == 0)
        return planes;
    float *padded = NEW(float, (size_t)components *rect_area(samples)), *out = padded;
    for (size_t c = 0; c < (size_t)components; c++) {
        for (int32_t y = samples.y; y <= rect_last_y(samples); y++) {
            const float *row =
                planes + c * rect_area(inside) +
                rect_index(inside, inside.x, clamp_i32(y, inside.y, rect_last_y(inside)));
            for (int32_t x = samples.x; x <= rect_last_x(samples); x++)
                *out++ = row[clamp_i32(x - inside.x, 0, inside.width - 1)];
        }
    }
    free(planes);
    return padded;
}

void planes_paste(const float *from, Rect from_rect, int32_t components, float *to, Rect to_rect)
{
    for (size_t c = 0; c < (size_t)components; c++)
        for (int32_t y = from_rect.y; y <= rect_last_y(from_rect); y++)
            memcpy(to + c * rect_area(to_rect) + rect_index(to_rect, from_rect.x, y),
                   from + c * rect_area(from_rect) + rect_index(from_rect, from_rect.x, y),
                   (size_t)from_rect.width * sizeof *from);
}
