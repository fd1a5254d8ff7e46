#include "import/frame.h"

#include <gdal.h>

#include "base/memory.h"

// Georeferencing written in decimals misses a shared grid line by less than this, in pixels.
#define SLACK 1e-3

static OGRCoordinateTransformationH leg_between(const Crs *from, const Crs *to,
                                                const char *operation, bool reversed)
{
    OGRCoordinateTransformationOptionsH options = OCTNewCoordinateTransformationOptions();
    if (operation)
        OCTCoordinateTransformationOptionsSetOperation(options, operation, reversed);
    OGRCoordinateTransformationH leg =
        OCTNewCoordinateTransformationEx(from->reference, to->reference, options);
    OCTDestroyCoordinateTransformationOptions(options);
    return leg;
}

static bool add_legs(Mapping *mapping, const Crs *from, const Crs *to, Error *error)
{
    if (from->globe != to->globe)
        return FAIL(error,
                    "the files lie on different bodies: %s has a radius of %.0f km, and %s of %.0f "
                    "km; correct the CRS of one",
                    crs_name(from), from->body.radius_m / 1000, crs_name(to),
                    to->body.radius_m / 1000);
    bool ok = true;
    if ((!from->operation && !to->operation) || OSRIsSameGeogCS(from->reference, to->reference)) {
        ok = (mapping->legs[0] = leg_between(from, to, NULL, false));
    } else {
        if (from != from->globe)
            ok = (mapping->legs[0] = leg_between(from, from->globe, from->operation, false));
        if (ok && to != to->globe)
            ok = (mapping->legs[1] = leg_between(to->globe, to, to->operation, true));
    }
    return ok || FAIL(error,
                      "PROJ knows no way from %s to %s; give --crs, or --cell-size to ignore the "
                      "georeferencing",
                      crs_name(from), crs_name(to));
}

bool mapping_create(Mapping *mapping, const Frame *from, const Frame *to, Error *error)
{
    double target[6], extent[4];
    frame_extent(to, extent);
    *mapping = (Mapping){.turn = to->crs ? to->crs->turn : 0,
                         .centre_x = (extent[0] + extent[2]) / 2,
                         .turn_columns = frame_turn_columns(to)};
    memcpy(mapping->from, from->transform, sizeof target);
    memcpy(target, to->transform, sizeof target);
    if (!GDALInvGeoTransform(target, mapping->to_inverse))
        return FAIL(error, "a raster's cells have no area");
    if (!from->crs || !to->crs || from->crs == to->crs)
        return true;
    if (from->crs->globe && to->crs->globe)
        return add_legs(mapping, from->crs, to->crs, error);
    for (int32_t i = 0; i < 6; i++)
        mapping->from[i] *= from->crs->unit / to->crs->unit;
    return true;
}

Mapping mapping_copy(const Mapping *mapping)
{
    Mapping copy = *mapping;
    for (size_t i = 0; i < COUNT_OF(copy.legs); i++)
        copy.legs[i] = mapping->legs[i] ? OCTClone(mapping->legs[i]) : NULL;
    return copy;
}

void mapping_destroy(Mapping *mapping)
{
    for (size_t i = 0; i < COUNT_OF(mapping->legs); i++)
        if (mapping->legs[i])
            OCTDestroyCoordinateTransformation(mapping->legs[i]);
    *mapping = (Mapping){0};
}

static void apply_affine(const double t[6], double *x, double *y)
{
    const double across = *x, down = *y;
    *x = t[0] + across * t[1] + down * t[2];
    *y = t[3] + across * t[4] + down * t[5];
}

static void travel(OGRCoordinateTransformationH leg, int32_t count, double *x, double *y)
{
    int *succeeded = NEW_ZEROED(int, count);
    OCTTransformEx(leg, count, x, y, NULL, succeeded);
    for (int32_t i = 0; i < count; i++)
        if (!succeeded[i] || !isfinite(x[i] + y[i]))
            x[i] = y[i] = NAN;
    free(succeeded);
}

void mapping_apply(const Mapping *mapping, int32_t count, double *x, double *y)
{
    for (int32_t i = 0; i < count; i++)
        apply_affine(mapping->from, x + i, y + i);
    for (size_t i = 0; i < COUNT_OF(mapping->legs); i++)
        if (mapping->legs[i])
            travel(mapping->legs[i], count, x, y);
    for (int32_t i = 0; i < count; i++) {
        if (mapping->turn > 0 && fabs(x[i] - mapping->centre_x) > mapping->turn / 2)
            x[i] = mapping->centre_x + remainder(x[i] - mapping->centre_x, mapping->turn);
        apply_affine(mapping->to_inverse, x + i, y + i);
    }
}

double mapping_unwrap(const Mapping *mapping, double x, double near_x)
{
    const double turn = mapping->turn_columns;
    return turn > 0 && !isnan(near_x) ? x + turn * round((near_x - x) / turn) : x;
}

Rect mapping_bounds(const Mapping *mapping, Rect pixels)
{
    enum { SIDE = 33, POINTS = SIDE * SIDE };
    const double most = 1 << 29;
    double x[POINTS], y[POINTS], left = most, top = most, right = -most, bottom = -most;
    for (int32_t i = 0; i < POINTS; i++) {
        const int32_t row = i / SIDE;
        x[i] = pixels.x + (double)pixels.width * (i % SIDE) / (SIDE - 1);
        y[i] = pixels.y + (double)pixels.height * row / (SIDE - 1);
    }
    mapping_apply(mapping, POINTS, x, y);
    // Outwards from the middle column, each point is brought beside the one before it.
    for (int32_t row = 0; row < SIDE; row++) {
        double *middle = x + at(SIDE / 2, row, SIDE);
        *middle = mapping_unwrap(mapping, *middle, x[POINTS / 2]);
        for (int32_t i = 1; i <= SIDE / 2; i++) {
            middle[i] = mapping_unwrap(mapping, middle[i], middle[i - 1]);
            middle[-i] = mapping_unwrap(mapping, middle[-i], middle[1 - i]);
        }
    }
    for (int32_t i = 0; i < POINTS; i++) { // fmin and fmax pass over NaN
        left = fmin(left, x[i]);
        right = fmax(right, x[i]);
        top = fmin(top, y[i]);
        bottom = fmax(bottom, y[i]);
    }
    return rect_spanning(floor_i32(fmax(left + SLACK, -most)), floor_i32(fmax(top + SLACK, -most)),
                         ceil_i32(fmin(right - SLACK, most)) - 1,
                         ceil_i32(fmin(bottom - SLACK, most)) - 1);
}

double mapping_scale(const Mapping *mapping, double x, double y, double sides[2])
{
    double xs[3] = {x, x + 1, x}, ys[3] = {y, y, y + 1};
    mapping_apply(mapping, 3, xs, ys);
    for (int32_t i = 1; i < 3; i++)
        xs[i] = mapping_unwrap(mapping, xs[i], xs[0]);
    sides[0] = hypot(xs[1] - xs[0], ys[1] - ys[0]);
    sides[1] = hypot(xs[2] - xs[0], ys[2] - ys[0]);
    return fabs((xs[1] - xs[0]) * (ys[2] - ys[0]) - (ys[1] - ys[0]) * (xs[2] - xs[0]));
}

Frame frame_of_degrees(const Crs *crs)
{
    return (Frame){0, 0, {0, 1, 0, 0, 0, 1}, crs->globe};
}

Rect frame_cells(const Frame *frame)
{
    return (Rect){0, 0, frame->width, frame->height};
}

Frame frame_part(const Frame *frame, Rect cells, int32_t shift)
{
    Frame part = {ceil_i32(fmin(ldexp(cells.width, -shift), INT32_MAX)),
                  ceil_i32(fmin(ldexp(cells.height, -shift), INT32_MAX)),
                  {0},
                  frame->crs};
    for (int32_t i = 0; i < 6; i++)
        part.transform[i] = ldexp(frame->transform[i], shift);
    part.transform[0] = cells.x;
    part.transform[3] = cells.y;
    apply_affine(frame->transform, &part.transform[0], &part.transform[3]);
    return part;
}

void frame_extent(const Frame *frame, double extent[4])
{
    extent[0] = extent[1] = INFINITY;
    extent[2] = extent[3] = -INFINITY;
    for (int32_t corner = 0; corner < 4; corner++) {
        double xy[2] = {corner & 1 ? frame->width : 0, corner & 2 ? frame->height : 0};
        apply_affine(frame->transform, xy, xy + 1);
        for (int32_t axis = 0; axis < 2; axis++) {
            extent[axis] = fmin(extent[axis], xy[axis]);
            extent[axis + 2] = fmax(extent[axis + 2], xy[axis]);
        }
    }
}

char *frame_describe(const Frame *frame)
{
    double e[4];
    frame_extent(frame, e);
    return text_format("x %.9g to %.9g, y %.9g to %.9g in %s", e[0], e[2], e[1], e[3],
                       crs_name(frame->crs));
}

bool frame_is_vast(const Frame *frame)
{
    double e[4];
    frame_extent(frame, e);
    const double span = fmax(e[2] - e[0], e[3] - e[1]) * (frame->crs ? frame->crs->unit : 0);
    return frame->crs &&
           span > (frame->crs->kind == CRS_GEOGRAPHIC ? degrees(1) : frame->crs->body.radius_m);
}

double frame_turn_columns(const Frame *frame)
{
    const double *t = frame->transform;
    return frame->crs && t[1] != 0 && t[2] == 0 && t[4] == 0 ? frame->crs->turn / fabs(t[1]) : 0;
}

bool frame_wraps(const Frame *frame)
{
    return fabs(frame_turn_columns(frame) - frame->width) < SLACK;
}

void frame_close_turn(Frame *frame)
{
    // Cell sizes are often written with few digits, such as 0.008333 degrees or 14.818 km.
    const double columns = frame_turn_columns(frame), doubt = fmax(1e-4 * columns, 0.05);
    if (columns < 1 || frame->width < columns - doubt || fabs(columns - frame->width) < 1e-9)
        return;
    const bool is_whole = fabs(columns - round(columns)) < 1e-9 * columns;
    const int32_t even = frame->width & ~1; // a grid of nodes repeats its first column
    const int32_t width =
        !is_whole && fabs(even - columns) < doubt ? even : (int32_t)round(columns);
    if (width > frame->width || fabs(width - columns) > doubt)
        return;
    double *t = frame->transform;
    const double stretch = columns / width;
    // Degrees are counted from the corner. A map in metres is measured from its middle.
    const bool from_middle = frame->crs->kind == CRS_PROJECTED;
    if (fabs(t[5]) == fabs(t[1])) {
        t[3] *= from_middle ? stretch : 1;
        t[5] *= stretch;
    }
    t[0] *= from_middle ? stretch : 1;
    t[1] *= stretch;
    frame->width = width;
}
