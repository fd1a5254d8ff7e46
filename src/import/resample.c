#include "import/resample.h"

#include "base/memory.h"

// PROJ is asked about every 16th sample; between those, positions are interpolated.
enum { KNOT_SPACING = 16 };

struct Resampler {
    const GeoRaster *from;
    Frame to;
    double margin;
    Rect occupied;
    bool aligned;
    int32_t left, top; // if aligned: the source sample under the target's first
    Mapping *mappings; // to the source, one for each worker
    int32_t workers;
};

// Source samples in memory.
typedef struct {
    Rect rect;
    float *planes;
} Window;

static void fill_with_gaps(float *planes, size_t count)
{
    for (size_t i = 0; i < count; i++)
        planes[i] = NAN;
}

static bool read_window(const GeoRaster *from, Rect rect, int32_t worker, Window *window,
                        Error *error)
{
    *window = (Window){rect, NEW(float, rect_area(rect) * (size_t)from->components)};
    return from->raster.read(from->raster.context, rect, worker, window->planes, error);
}

static bool copy_aligned(const Resampler *resampler, Rect samples, int32_t worker, float *planes,
                         Error *error)
{
    const GeoRaster *from = resampler->from;
    const Rect wanted = {samples.x + resampler->left, samples.y + resampler->top, samples.width,
                         samples.height};
    const Rect part = rect_overlap(wanted, (Rect){0, 0, from->frame.width, from->frame.height});
    if (memcmp(&part, &wanted, sizeof part) == 0)
        return from->raster.read(from->raster.context, part, worker, planes, error);
    fill_with_gaps(planes, rect_area(samples) * (size_t)from->components);
    if (rect_is_empty(part))
        return true;
    Window window;
    const bool ok = read_window(from, part, worker, &window, error);
    for (size_t c = 0; ok && c < (size_t)from->components; c++)
        for (int32_t y = part.y; y <= rect_last_y(part); y++)
            memcpy(planes + c * rect_area(wanted) + rect_index(wanted, part.x, y),
                   window.planes + c * rect_area(part) + rect_index(part, part.x, y),
                   (size_t)part.width * sizeof *planes);
    free(window.planes);
    return ok;
}

// Catmull-Rom where all sixteen samples exist, and else bilinear over those that do.
static void tap_weights(double share, bool cubic, float weights[4])
{
    const float t = (float)share;
    weights[0] = cubic ? t * (t * (1 - 0.5f * t) - 0.5f) : 0;
    weights[1] = cubic ? 1 + t * t * (1.5f * t - 2.5f) : 1 - t;
    weights[2] = cubic ? t * (0.5f + t * (2 - 1.5f * t)) : t;
    weights[3] = cubic ? 0.5f * t * t * (t - 1) : 0;
}

// (x, y) counts sample centres.
static void interpolate(const Window *window, int32_t components, double x, double y, float *out,
                        size_t out_stride)
{
    const Rect r = window->rect;
    x = clamp(x - r.x, 0, r.width - 1);
    y = clamp(y - r.y, 0, r.height - 1);
    if (isnan(window->planes[at((int32_t)(x + 0.5), (int32_t)(y + 0.5), r.width)]))
        return;
    const int32_t left = (int32_t)x - 1, top = (int32_t)y - 1;
    ptrdiff_t taps[16];
    bool known[16], cubic = left >= 0 && top >= 0 && left + 3 < r.width && top + 3 < r.height;
    for (int32_t i = 0; i < 16; i++) {
        taps[i] = at(clamp_i32(left + i % 4, 0, r.width - 1),
                     clamp_i32(top + i / 4, 0, r.height - 1), r.width);
        known[i] = !isnan(window->planes[taps[i]]);
        cubic = cubic && known[i];
    }
    float across[4], down[4];
    tap_weights(x - floor(x), cubic, across);
    tap_weights(y - floor(y), cubic, down);
    for (size_t c = 0; c < (size_t)components; c++) {
        const float *plane = window->planes + c * rect_area(r);
        double sum = 0, total = 0;
        float low = INFINITY, high = -INFINITY;
        for (int32_t i = 0; i < 16; i++) {
            if (!known[i])
                continue;
            const double weight = across[i % 4] * down[i / 4];
            sum += weight * (double)plane[taps[i]];
            total += weight;
            low = min_f32(low, plane[taps[i]]);
            high = max_f32(high, plane[taps[i]]);
        }
        // The cubic would dig a ditch at the foot of a cliff.
        out[c * out_stride] = clamp_f32((float)(sum / total), low, high);
    }
}

static double between_knots(const double *knots, int32_t columns, int32_t x, int32_t y)
{
    const double *upper = knots + at(x / KNOT_SPACING, y / KNOT_SPACING, columns),
                 *lower = upper + columns;
    const double across = (double)(x % KNOT_SPACING) / KNOT_SPACING;
    return mix(mix(upper[0], upper[1], across), mix(lower[0], lower[1], across),
               (double)(y % KNOT_SPACING) / KNOT_SPACING);
}

static bool read_resampled(void *context, Rect samples, int32_t worker, float *planes, Error *error)
{
    const Resampler *resampler = context;
    const GeoRaster *from = resampler->from;
    if (resampler->aligned)
        return copy_aligned(resampler, samples, worker, planes, error);
    fill_with_gaps(planes, rect_area(samples) * (size_t)from->components);
    const Mapping *mapping = &resampler->mappings[worker];
    const Rect needed = rect_overlap(rect_grown(mapping_bounds(mapping, samples), 3),
                                     (Rect){0, 0, from->frame.width, from->frame.height});
    if (rect_is_empty(needed))
        return true;

    const int32_t columns = samples.width / KNOT_SPACING + 2,
                  count = columns * (samples.height / KNOT_SPACING + 2);
    double *xs = NEW(double, 2 * count), *ys = xs + count;
    for (int32_t i = 0; i < count; i++) {
        const int32_t row = i / columns;
        xs[i] = samples.x + i % columns * KNOT_SPACING + 0.5;
        ys[i] = samples.y + row * KNOT_SPACING + 0.5;
    }
    mapping_apply(mapping, count, xs, ys);
    Window window;
    const bool ok = read_window(from, needed, worker, &window, error);
    const double margin = resampler->margin;
    for (int32_t i = 0; ok && i < samples.width * samples.height; i++) {
        const double x = between_knots(xs, columns, i % samples.width, i / samples.width);
        const double y = between_knots(ys, columns, i % samples.width, i / samples.width);
        if (x >= -margin && y >= -margin && x <= from->frame.width + margin &&
            y <= from->frame.height + margin)
            interpolate(&window, from->components, x - 0.5, y - 0.5, planes + i,
                        rect_area(samples));
    }
    free(window.planes);
    free(xs);
    return ok;
}

static void check_alignment(Resampler *resampler)
{
    const double width = resampler->to.width, height = resampler->to.height;
    const double own_x[4] = {0, width, 0, width / 2}, own_y[4] = {0, 0, height, height / 2};
    double x[4], y[4];
    memcpy(x, own_x, sizeof x);
    memcpy(y, own_y, sizeof y);
    mapping_apply(resampler->mappings, 4, x, y);
    resampler->aligned = fabs(x[0]) + fabs(y[0]) < 1 << 29;
    for (int32_t i = 0; i < 4; i++)
        resampler->aligned = resampler->aligned && hypot(x[i] - own_x[i] - round(x[0]),
                                                         y[i] - own_y[i] - round(y[0])) < 0.01;
    resampler->left = resampler->aligned ? (int32_t)round(x[0]) : 0;
    resampler->top = resampler->aligned ? (int32_t)round(y[0]) : 0;
}

Resampler *resampler_create(const GeoRaster *from, const Frame *to, double margin, int32_t workers,
                            Error *error)
{
    Mapping forward, backward;
    if (!mapping_create(&forward, &from->frame, to, error))
        return NULL;
    // A source much larger than the target may not project onto it at all, so look from both ends.
    const Rect all = {0, 0, to->width, to->height};
    const bool ok = mapping_create(&backward, to, &from->frame, error);
    const Rect seen =
        ok ? rect_overlap(mapping_bounds(&backward, all), from->raster.occupied) : (Rect){0};
    const Rect occupied = rect_is_empty(seen)
                              ? seen
                              : rect_overlap(mapping_bounds(&forward, rect_grown(seen, 2)), all);
    mapping_destroy(&forward);
    if (!ok)
        return NULL;
    Resampler *resampler = NEW(Resampler, 1);
    *resampler = (Resampler){.from = from,
                             .to = *to,
                             .margin = margin,
                             .occupied = occupied,
                             .mappings = NEW(Mapping, workers),
                             .workers = workers};
    for (int32_t i = 0; i < workers; i++)
        resampler->mappings[i] = i ? mapping_copy(&backward) : backward;
    check_alignment(resampler);
    return resampler;
}

void resampler_destroy(Resampler *resampler)
{
    if (!resampler)
        return;
    for (int32_t i = 0; i < resampler->workers; i++)
        mapping_destroy(&resampler->mappings[i]);
    free(resampler->mappings);
    free(resampler);
}

void resampler_origin(const Resampler *resampler, int32_t origin[2])
{
    origin[0] = -resampler->left;
    origin[1] = -resampler->top;
}

Raster resampler_raster(Resampler *resampler)
{
    return (Raster){resampler->to.width, resampler->to.height, read_resampled, resampler,
                    resampler->occupied};
}
