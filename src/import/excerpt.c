#include "import/excerpt.h"

enum { BOUNDS_SIDE = 1 << 24 };

Frame excerpt_frame(const AreaOptions *area, const Crs *crs)
{
    const double *b = area->bounds, width = b[2] - b[0] + (b[2] < b[0] ? 360 : 0);
    return (Frame){BOUNDS_SIDE,
                   BOUNDS_SIDE,
                   {b[0], width / BOUNDS_SIDE, 0, b[3], 0, (b[1] - b[3]) / BOUNDS_SIDE},
                   crs->globe};
}

// The same columns as `cells`, on whichever turn round the body overlaps `all` most.
static Rect overlap_most(Rect cells, Rect all, double turn_columns)
{
    Rect best = rect_overlap(cells, all);
    for (int32_t i = -1; i <= 1 && turn_columns > 0 && turn_columns < 1 << 29; i += 2) {
        const Rect other = rect_overlap(
            (Rect){cells.x + (int32_t)round(i * turn_columns), cells.y, cells.width, cells.height},
            all);
        best = other.width > best.width ? other : best;
    }
    return best;
}

// In a frame that wraps, they may run past its edge.
static bool find_cells(const AreaOptions *area, const Frame *frame, Rect *cells, Error *error)
{
    const Frame bounds = excerpt_frame(area, frame->crs);
    Mapping there = {0}, back = {0};
    const bool ok = mapping_create(&there, &bounds, frame, error) &&
                    mapping_create(&back, frame, &bounds, error);
    // Far from its own ground a projection gives nonsense, so the bounds are first cut down to
    // that.
    Rect near = frame_cells(&bounds);
    if (ok && !frame_is_vast(frame) && frame_is_vast(&bounds)) {
        const Rect own = mapping_bounds(&back, frame_cells(frame));
        near = overlap_most(rect_grown(own, max_i32(own.width, own.height) / 8 + 1), near,
                            back.turn_columns);
    }
    *cells = ok && !rect_is_empty(near) ? mapping_bounds(&there, near) : (Rect){0};
    if (frame_wraps(frame))
        *cells = rect_overlap(*cells, cells->width < frame->width
                                          ? (Rect){cells->x, 0, cells->width, frame->height}
                                          : (Rect){cells->x, 0, frame->width, frame->height});
    else
        *cells = overlap_most(*cells, frame_cells(frame), there.turn_columns);
    mapping_destroy(&there);
    mapping_destroy(&back);
    return ok;
}

static bool has_place(const Frame *frame)
{
    return frame->crs && frame->crs->globe;
}

static bool fail_apart(const Frame *frame, Error *error)
{
    enum { PER_DEGREE = 10000 };
    const Frame degrees = {
        0, 0, {0, 1.0 / PER_DEGREE, 0, 0, 0, 1.0 / PER_DEGREE}, frame->crs->globe};
    Mapping mapping;
    if (mapping_create(&mapping, frame, &degrees, error)) {
        const Rect r = mapping_bounds(&mapping, frame_cells(frame));
        error_set(error, STATUS_FAILED,
                  "--bounds misses the DEM, which covers %.4f,%.4f,%.4f,%.4f; the order is W,S,E,N",
                  (double)r.x / PER_DEGREE, (double)r.y / PER_DEGREE,
                  (double)(r.x + r.width) / PER_DEGREE, (double)(r.y + r.height) / PER_DEGREE);
    }
    mapping_destroy(&mapping);
    return false;
}

bool excerpt_crop(const AreaOptions *area, const Frame *whole, Frame *part, Error *error)
{
    *part = *whole;
    if (!area_has_bounds(area))
        return true;
    if (!has_place(whole))
        return FAIL(error,
                    "--bounds is in degrees, and the DEM has no place on a globe; give --crs");
    Rect cells;
    if (!find_cells(area, whole, &cells, error))
        return false;
    *part = frame_part(whole, cells, 0);
    return !rect_is_empty(cells) || fail_apart(whole, error);
}

// By the power of two that brings its cells nearest to those of a 256-pixel web tile of that zoom.
static bool coarsen(Input *input, int32_t zoom, Error *error)
{
    Frame *frame = &input->geo.frame;
    const Frame globe = frame_of_degrees(frame->crs);
    Mapping mapping;
    const bool ok = mapping_create(&mapping, frame, &globe, error);
    double sides[2], x = frame->width / 2.0, y = frame->height / 2.0;
    const double area_deg2 = ok ? mapping_scale(&mapping, x, y, sides) : NAN;
    if (ok)
        mapping_apply(&mapping, 1, &x, &y);
    mapping_destroy(&mapping);
    // A web pixel is square on the ground, so its degrees of latitude shrink with the cosine.
    const double levels = log2(pow(ldexp(360.0 / 256, -zoom), 2) * cos(radians(y)) / area_deg2) / 2;
    int32_t shift = levels > 0 ? (int32_t)fmin(round(levels), 30) : 0;
    while (shift > 0 && (min_i32(frame->width, frame->height) >> shift < 2 ||
                         (frame_wraps(frame) && frame->width % (1 << shift) != 0)))
        shift--;
    input->reduction = shift;
    *frame = frame_part(
        frame, (Rect){0, 0, frame->width >> shift << shift, frame->height >> shift << shift},
        shift);
    for (Rect *r = input->pieces.items; r < input->pieces.items + input->pieces.count; r++)
        *r = rect_overlap(rect_spanning(r->x >> shift, r->y >> shift, rect_last_x(*r) >> shift,
                                        rect_last_y(*r) >> shift),
                          frame_cells(frame));
    return ok;
}

// Returns false if nothing is left.
static bool keep_window(Input *input, Rect window)
{
    const Frame *frame = &input->geo.frame;
    if (input->pieces.count == 0)
        LIST_PUSH(input->pieces, frame_cells(frame));
    Rects kept = {0};
    for (size_t i = 0; i < input->pieces.count; i++) {
        for (int32_t turn = -1; turn <= 1; turn++) {
            const Rect part =
                rect_overlap(input->pieces.items[i], (Rect){window.x + turn * frame->width,
                                                            window.y, window.width, window.height});
            if (!rect_is_empty(part) && (turn == 0 || frame_wraps(frame)))
                LIST_PUSH(kept, part);
        }
    }
    free(input->pieces.items);
    input->pieces = kept;
    return kept.count > 0;
}

bool excerpt_narrow(const AreaOptions *area, Inputs *inputs, Error *error)
{
    // A mosaic's grid may be turned against the input's, and its corners then lie beyond the
    // bounds.
    enum { MARGIN = 8, MARGIN_SHARE = 8 };
    size_t kept = 0;
    for (size_t i = 0; i < inputs->count; i++) {
        Input *input = inputs->items[i];
        const Frame *frame = &input->geo.frame;
        const bool cropped = has_place(frame) && area_has_bounds(area);
        Rect cells = {0};
        if ((has_place(frame) && area->zoom != NOT_CHOSEN && !coarsen(input, area->zoom, error)) ||
            (cropped && !find_cells(area, frame, &cells, error)))
            return false;
        const int32_t margin = MARGIN + max_i32(cells.width, cells.height) / MARGIN_SHARE;
        if (!cropped || (!rect_is_empty(cells) && keep_window(input, rect_grown(cells, margin))))
            inputs->items[kept++] = input;
    }
    inputs->count = kept ? kept : min_size(inputs->count, 1);
    return true;
}
