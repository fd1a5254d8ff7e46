#include "source/pictures/feather.h"

#include "base/plane.h"
#include "source/region.h"

// The data is at most this many samples across, in a plane with a margin for the widest feather.
enum { FEATHER_SAMPLES = 384, MARGIN = 2 };

// Each sample becomes the mean of those within `radius` of it, along one line.
static void blur_line(float *line, ptrdiff_t apart, int32_t count, int32_t radius, float *scratch)
{
    double sum = 0;
    for (int32_t i = -radius; i < radius; i++)
        sum += line[apart * clamp_i32(i, 0, count - 1)];
    for (int32_t i = 0; i < count; i++) {
        sum += line[apart * min_i32(i + radius, count - 1)];
        scratch[i] = (float)(sum / (2 * radius + 1));
        sum -= line[apart * max_i32(i - radius, 0)];
    }
    for (int32_t i = 0; i < count; i++)
        line[apart * i] = scratch[i];
}

// Blurred, a straight edge is at a half. A small hole hardly moves it, so it gets no wide halo.
void feather_plane(float *plane, int32_t width, int32_t height, int32_t radius)
{
    float *scratch = NEW(float, max_i32(width, height));
    for (int32_t y = 0; y < height; y++)
        blur_line(plane + at(0, y, width), 1, width, radius, scratch);
    for (int32_t x = 0; x < width; x++)
        blur_line(plane + x, width, height, radius, scratch);
    for (ptrdiff_t i = 0; i < at(0, height, width); i++)
        plane[i] = smoothstep(0.5f + 0.5f / (float)(2 * radius + 1), 0.999f, plane[i]);
    free(scratch);
}

// Four times the area over the perimeter: a square's side, or twice a strip's width.
static double breadth(const float *plane, Rect r)
{
    double area = 0, perimeter = 1e-9;
    for (ptrdiff_t i = r.width; i < (ptrdiff_t)rect_area(r); i++) {
        area += plane[i];
        perimeter += fabsf(plane[i] - plane[i - 1]) + fabsf(plane[i] - plane[i - r.width]);
    }
    return 4 * area / perimeter;
}

bool feather_make(const Source *source, LayerId layer, double share, double wanted_m,
                  Feather *feather, Error *error)
{
    const TerrainInfo *info = source->info;
    *feather = (Feather){0};
    if (grid_wraps(&info->grid))
        return true;
    const Rect all = layer_bounds(info, layer);
    const int32_t level =
        max_i32(ceil_i32(log2((double)max_i32(all.width, all.height) / FEATHER_SAMPLES)), 0);
    const Rect data = rect_spanning(all.x >> level, all.y >> level, rect_last_x(all) >> level,
                                    rect_last_y(all) >> level);
    // The coarse levels of web tiles may be unknown, so there only the bounds count.
    const Layer *mask_layer = &info->layers[layer_mask(layer)];
    float *mask = NULL;
    if (mask_layer->present && mask_layer->kind == PYRAMID_SUBBANDS &&
        !(mask = region_read(source, layer_mask(layer), level, data,
                             &(RegionOptions){.kernels = kernels_select(true)}, error)))
        return false;
    const Rect r = feather->samples = rect_grown(data, MARGIN);
    feather->shares = NEW_ZEROED(float, rect_area(r));
    feather->scale = ldexp(1, (layer == LAYER_IMAGERY ? info->shift : 0) - level);
    for (int32_t y = data.y; y <= rect_last_y(data); y++)
        for (int32_t x = data.x; x <= rect_last_x(data); x++)
            feather->shares[rect_index(r, x, y)] =
                !mask || mask[rect_index(data, x, y)] >= 0 ? 1.0f : 0.0f;
    free(mask);
    Vec3 across, down;
    grid_steps(&info->grid, grid_centre(&info->grid), &across, &down);
    const double width = breadth(feather->shares, r);
    feather_plane(
        feather->shares, r.width, r.height,
        ceil_i32(fmax(
            clamp(wanted_m * feather->scale / vec3_length(down), share * width, 0.25 * width), 1)));
    return true;
}

float feather_share(const Feather *feather, GridPoint point)
{
    return feather->shares ? plane_sample(feather->shares, feather->samples,
                                          point.x * feather->scale, point.y * feather->scale)
                           : 1;
}
