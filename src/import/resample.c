#include "import/resample.h"

#include "base/memory.h"
#include "wavelet/stitcher.h"

// PROJ is asked about every 16th sample; between those, positions are interpolated.
enum { KNOT_SPACING = 16 };
// Where that is off by more than this many cells, as round a pole, it is asked about every sample.
#define KNOT_TOLERANCE 0.05
// The cubic reaches two samples, and one more allows for rounding.
enum { WINDOW_MARGIN = 3 };

struct Resampler {
    const GeoRaster *from;
    Frame to;
    double margin;
    Rect occupied;
    Rects pieces;
    bool source_wraps, aligned;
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

// Copies what `wanted` has of the source, when that is taken to start at column `start`.
static bool copy_overlap(const GeoRaster *from, int32_t start, Rect wanted, int32_t worker,
                         float *planes, Error *error)
{
    wanted.x -= start;
    const Rect part = rect_overlap(wanted, frame_cells(&from->frame));
    if (rect_is_empty(part))
        return true;
    float *piece = NEW(float, rect_area(part) * (size_t)from->components);
    const bool ok = from->raster.read(from->raster.context, part, worker, piece, error);
    if (ok)
        planes_paste(piece, part, from->components, planes, wanted);
    free(piece);
    return ok;
}

// Reads source samples that may lie beyond its edges, where it repeats once every turn.
static bool read_source(const Resampler *resampler, Rect wanted, int32_t worker, float *planes,
                        Error *error)
{
    const GeoRaster *from = resampler->from;
    const Rect part = rect_overlap(wanted, frame_cells(&from->frame));
    if (memcmp(&part, &wanted, sizeof part) == 0)
        return from->raster.read(from->raster.context, part, worker, planes, error);
    fill_with_gaps(planes, rect_area(wanted) * (size_t)from->components);
    const double turn = frame_turn_columns(&from->frame);
    const bool repeats = turn >= 1 && turn < 1 << 29 && fabs(turn - round(turn)) < 0.01;
    bool ok = true;
    for (int32_t i = repeats ? floor_i32(wanted.x / round(turn)) : 0;
         ok && i <= (repeats ? floor_i32(rect_last_x(wanted) / round(turn)) : 0); i++)
        ok = copy_overlap(from, i ? i * (int32_t)round(turn) : 0, wanted, worker, planes, error);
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

// Source positions, for a lattice of target samples in row order.
typedef struct {
    int32_t columns, count;
    double *x, *y; // one allocation
} Positions;

static Positions map_lattice(const Mapping *mapping, double left, double top, int32_t spacing,
                             int32_t columns, int32_t rows)
{
    Positions p = {.columns = columns, .count = columns * rows};
    p.x = NEW(double, 2 * p.count);
    p.y = p.x + p.count;
    for (int32_t i = 0; i < p.count; i++) {
        const int32_t row = i / columns;
        p.x[i] = left + i % columns * spacing + 0.5;
        p.y[i] = top + row * spacing + 0.5;
    }
    mapping_apply(mapping, p.count, p.x, p.y);
    return p;
}

static double between_knots(const double *knots, int32_t columns, int32_t x, int32_t y)
{
    const double *upper = knots + at(x / KNOT_SPACING, y / KNOT_SPACING, columns),
                 *lower = upper + columns;
    const double across = (double)(x % KNOT_SPACING) / KNOT_SPACING;
    return mix(mix(upper[0], upper[1], across), mix(lower[0], lower[1], across),
               (double)(y % KNOT_SPACING) / KNOT_SPACING);
}

// `square` lies between four knots, and counts from the first of `samples`.
static void locate_square(const Mapping *mapping, const Positions *knots, bool smooth, Rect samples,
                          Rect square, Positions *out)
{
    const Positions exact = smooth
                                ? (Positions){0}
                                : map_lattice(mapping, samples.x + square.x, samples.y + square.y,
                                              1, square.width, square.height);
    for (int32_t y = square.y; y <= rect_last_y(square); y++) {
        for (int32_t x = square.x; x <= rect_last_x(square); x++) {
            const ptrdiff_t i = at(x, y, samples.width), own = rect_index(square, x, y);
            out->x[i] = smooth ? between_knots(knots->x, knots->columns, x, y) : exact.x[own];
            out->y[i] = smooth ? between_knots(knots->y, knots->columns, x, y) : exact.y[own];
        }
    }
    free(exact.x);
}

static Positions locate_samples(const Mapping *mapping, Rect samples)
{
    enum { HALF = KNOT_SPACING / 2 };
    const int32_t columns = divide_up(samples.width, KNOT_SPACING),
                  rows = divide_up(samples.height, KNOT_SPACING);
    const Positions knots =
        map_lattice(mapping, samples.x, samples.y, KNOT_SPACING, columns + 1, rows + 1);
    const Positions middles =
        map_lattice(mapping, samples.x + HALF, samples.y + HALF, KNOT_SPACING, columns, rows);
    Positions out = {.columns = samples.width, .count = samples.width * samples.height};
    out.x = NEW(double, 2 * out.count);
    out.y = out.x + out.count;
    for (int32_t i = 0; i < middles.count; i++) {
        const Rect square = {i % columns * KNOT_SPACING, i / columns * KNOT_SPACING, KNOT_SPACING,
                             KNOT_SPACING};
        const int32_t x = square.x + HALF, y = square.y + HALF;
        const double miss = hypot(between_knots(knots.x, knots.columns, x, y) - middles.x[i],
                                  between_knots(knots.y, knots.columns, x, y) - middles.y[i]);
        locate_square(mapping, &knots, miss < KNOT_TOLERANCE, samples,
                      rect_overlap(square, (Rect){0, 0, samples.width, samples.height}), &out);
    }
    free(knots.x);
    free(middles.x);
    return out;
}

// Sets the positions that miss the source to NaN, and returns the samples that the others need.
static Rect bound_positions(const Resampler *resampler, const Mapping *mapping, Positions *p)
{
    const Frame *frame = &resampler->from->frame;
    const double margin = resampler->margin;
    double left = INFINITY, right = -INFINITY, top = INFINITY, bottom = -INFINITY, first_x = NAN;
    for (int32_t i = 0; i < p->count; i++) {
        const bool in_row = resampler->source_wraps
                                ? !isnan(p->x[i])
                                : p->x[i] >= -margin && p->x[i] <= frame->width + margin;
        if (!(in_row && p->y[i] >= -margin && p->y[i] <= frame->height + margin)) {
            p->x[i] = NAN;
            continue;
        }
        if (resampler->source_wraps)
            p->x[i] = mapping_unwrap(mapping, p->x[i], first_x);
        first_x = isnan(first_x) ? p->x[i] : first_x;
        left = p->x[i] < left ? p->x[i] : left;
        right = p->x[i] > right ? p->x[i] : right;
        top = p->y[i] < top ? p->y[i] : top;
        bottom = p->y[i] > bottom ? p->y[i] : bottom;
    }
    if (left > right)
        return (Rect){0};
    const Rect needed = rect_grown(
        rect_spanning(floor_i32(left), floor_i32(top), floor_i32(right), floor_i32(bottom)),
        WINDOW_MARGIN);
    return rect_overlap(needed, resampler->source_wraps
                                    ? (Rect){needed.x, 0, needed.width, frame->height}
                                    : frame_cells(frame));
}

static bool read_resampled(void *context, Rect samples, int32_t worker, float *planes, Error *error)
{
    const Resampler *resampler = context;
    const int32_t components = resampler->from->components;
    if (resampler->aligned)
        return read_source(resampler,
                           (Rect){samples.x + resampler->left, samples.y + resampler->top,
                                  samples.width, samples.height},
                           worker, planes, error);
    fill_with_gaps(planes, rect_area(samples) * (size_t)components);
    Positions p = locate_samples(&resampler->mappings[worker], samples);
    Window window = {.rect = bound_positions(resampler, &resampler->mappings[worker], &p)};
    bool ok = true;
    if (!rect_is_empty(window.rect)) {
        window.planes = NEW(float, rect_area(window.rect) * (size_t)components);
        ok = read_source(resampler, window.rect, worker, window.planes, error);
        for (int32_t i = 0; ok && i < p.count; i++)
            if (!isnan(p.x[i]))
                interpolate(&window, components, p.x[i] - 0.5, p.y[i] - 0.5, planes + i,
                            rect_area(samples));
    }
    free(window.planes);
    free(p.x);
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
    const double turn = resampler->mappings->turn_columns;
    const bool turns_evenly = fabs(turn - round(turn)) < 0.01;
    for (int32_t i = 1; i < 4 && turns_evenly; i++)
        x[i] = mapping_unwrap(resampler->mappings, x[i], x[0] + own_x[i]);
    // Whole turns can make a grid of another cell size seem to fit.
    double sides[2];
    mapping_scale(resampler->mappings, width / 2, height / 2, sides);
    resampler->aligned = fabs(x[0]) + fabs(y[0]) < 1 << 29 && fabs(sides[0] - 1) < 0.01;
    for (int32_t i = 0; i < 4; i++)
        resampler->aligned = resampler->aligned && hypot(x[i] - own_x[i] - round(x[0]),
                                                         y[i] - own_y[i] - round(y[0])) < 0.01;
    resampler->left = resampler->aligned ? (int32_t)round(x[0]) : 0;
    resampler->top = resampler->aligned ? (int32_t)round(y[0]) : 0;
}

// The part of `cells` that `image` covers, on any turn round the body.
static Rect overlap_on_turns(Rect image, Rect cells, double turn_columns)
{
    Rect all = rect_overlap(image, cells);
    for (int32_t i = -1; i <= 1 && turn_columns > 0 && turn_columns < 1 << 29; i += 2) {
        Rect moved = image;
        moved.x += (int32_t)round(i * turn_columns);
        all = rect_around(all, rect_overlap(moved, cells));
    }
    return all;
}

static Rect find_occupied(const GeoRaster *from, const Frame *to, const Mapping *forward,
                          const Mapping *backward)
{
    const Rect all = frame_cells(to);
    // Bounds come from a few points, which can miss the rim of a vast map.
    const bool warped = from->frame.crs != to->crs;
    if (warped && frame_is_vast(&from->frame) && (frame_is_vast(to) || frame_wraps(&from->frame)))
        return all;
    // A source much larger than the target may not project onto it at all, so look from both ends.
    const Rect seen = warped && frame_is_vast(to)
                          ? from->raster.occupied
                          : overlap_on_turns(mapping_bounds(backward, all), from->raster.occupied,
                                             backward->turn_columns);
    if (rect_is_empty(seen))
        return seen;
    Rect image = mapping_bounds(forward, rect_grown(seen, 2));
    // A source that spreads so far holds a pole, which lies beyond any of those points.
    if (warped && forward->turn_columns > 0 && image.width > forward->turn_columns / 2)
        image = all;
    return overlap_on_turns(image, all, forward->turn_columns);
}

// A vast piece may have any shape on the target, and then no pieces are listed.
static Rects find_pieces(const GeoRaster *from, const Frame *to, Rect occupied,
                         const Mapping *forward)
{
    Rects found = {0};
    const Rects *own = from->raster.pieces;
    for (size_t i = 0; own && i < own->count; i++) {
        const Frame piece = frame_part(&from->frame, own->items[i], 0);
        const Rect image = mapping_bounds(forward, rect_grown(own->items[i], 2));
        if (from->frame.crs != to->crs &&
            (frame_is_vast(&piece) ||
             (forward->turn_columns > 0 && image.width > forward->turn_columns / 2))) {
            found.count = 0;
            break;
        }
        const Rect part = overlap_on_turns(image, occupied, forward->turn_columns);
        if (!rect_is_empty(part))
            LIST_PUSH(found, part);
    }
    return found;
}

Resampler *resampler_create(const GeoRaster *from, const Frame *to, double margin, int32_t workers,
                            Error *error)
{
    Mapping forward, backward = {0};
    const bool ok = mapping_create(&forward, &from->frame, to, error) &&
                    mapping_create(&backward, to, &from->frame, error);
    const Rect occupied = ok ? find_occupied(from, to, &forward, &backward) : (Rect){0};
    const Rects pieces = ok ? find_pieces(from, to, occupied, &forward) : (Rects){0};
    mapping_destroy(&forward);
    if (!ok) {
        mapping_destroy(&backward);
        return NULL;
    }
    Resampler *resampler = NEW(Resampler, 1);
    *resampler = (Resampler){.from = from,
                             .to = *to,
                             .margin = margin,
                             .occupied = occupied,
                             .pieces = pieces,
                             .source_wraps = frame_wraps(&from->frame),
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
    free(resampler->pieces.items);
    free(resampler);
}

void resampler_origin(const Resampler *resampler, int32_t origin[2])
{
    origin[0] = -resampler->left;
    origin[1] = -resampler->top;
}

Raster resampler_raster(Resampler *resampler)
{
    return (Raster){resampler->to.width, resampler->to.height, read_resampled,
                    resampler,           resampler->occupied,  &resampler->pieces};
}

bool resampler_read_without_collar(const Resampler *resampler, Rect samples, int32_t worker,
                                   float *planes, Error *error)
{
    GeoRaster trimmed = *resampler->from;
    if (trimmed.read_without_collar)
        trimmed.raster.read = trimmed.read_without_collar;
    Resampler same = *resampler;
    same.from = &trimmed;
    return read_resampled(&same, samples, worker, planes, error);
}
