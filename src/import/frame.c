#include "import/frame.h"

#include <gdal.h>

#include "base/memory.h"

// Georeferencing written in decimals misses a shared grid line by less than this, in pixels.
#define SLACK 1e-3

bool mapping_create(Mapping *mapping, const Frame *from, const Frame *to, Error *error)
{
    *mapping = (Mapping){.centre_lon = NAN};
    double target[6], extent[4];
    memcpy(mapping->from, from->transform, sizeof target);
    memcpy(target, to->transform, sizeof target);
    if (!GDALInvGeoTransform(target, mapping->to_inverse))
        return FAIL(error, "a raster's cells have no area");
    frame_extent(to, extent);
    if (to->crs && OSRIsGeographic(to->crs))
        mapping->centre_lon = (extent[0] + extent[2]) / 2;
    if (!from->crs || !to->crs || from->crs == to->crs || OSRIsSame(from->crs, to->crs))
        return true;
    mapping->projection = OCTNewCoordinateTransformation(from->crs, to->crs);
    return mapping->projection || FAIL(error,
                                       "PROJ knows no way from %s to %s; give --crs, or "
                                       "--cell-size to ignore the georeferencing",
                                       OSRGetName(from->crs), OSRGetName(to->crs));
}

Mapping mapping_copy(const Mapping *mapping)
{
    Mapping copy = *mapping;
    copy.projection = mapping->projection ? OCTClone(mapping->projection) : NULL;
    return copy;
}

void mapping_destroy(Mapping *mapping)
{
    if (mapping->projection)
        OCTDestroyCoordinateTransformation(mapping->projection);
    mapping->projection = NULL;
}

static void apply_affine(const double t[6], double *x, double *y)
{
    const double across = *x, down = *y;
    *x = t[0] + across * t[1] + down * t[2];
    *y = t[3] + across * t[4] + down * t[5];
}

void mapping_apply(const Mapping *mapping, int32_t count, double *x, double *y)
{
    for (int32_t i = 0; i < count; i++)
        apply_affine(mapping->from, x + i, y + i);
    int *succeeded = NEW_ZEROED(int, count);
    if (mapping->projection)
        OCTTransformEx(mapping->projection, count, x, y, NULL, succeeded);
    for (int32_t i = 0; i < count; i++) {
        if (mapping->projection && (!succeeded[i] || !isfinite(x[i] + y[i])))
            x[i] = y[i] = NAN;
        if (fabs(x[i] - mapping->centre_lon) > 180) // across the date line
            x[i] = mapping->centre_lon + remainder(x[i] - mapping->centre_lon, 360);
        apply_affine(mapping->to_inverse, x + i, y + i);
    }
    free(succeeded);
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
    sides[0] = hypot(xs[1] - xs[0], ys[1] - ys[0]);
    sides[1] = hypot(xs[2] - xs[0], ys[2] - ys[0]);
    return fabs((xs[1] - xs[0]) * (ys[2] - ys[0]) - (ys[1] - ys[0]) * (xs[2] - xs[0]));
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
                       frame->crs ? OSRGetName(frame->crs) : "no stated CRS");
}
