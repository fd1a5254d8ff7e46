#include "import/mosaic.h"

typedef struct {
    const GeoRaster *raster;
    double coarseness; // the logarithm of a cell's area, rounded so that near equals tie
    size_t place;
} Ranked;

static int coarsest_first(const void *left, const void *right)
{
    const Ranked *a = left, *b = right;
    if (a->coarseness != b->coarseness)
        return a->coarseness > b->coarseness ? -1 : 1;
    return a->place < b->place ? -1 : 1;
}

static void lay_over(float *planes, const float *piece, size_t area, size_t components)
{
    for (size_t i = 0; i < area; i++)
        for (size_t c = 0; c < components && !isnan(piece[i]); c++)
            planes[c * area + i] = piece[c * area + i];
}

// Whether the piece would hide something under near black or near white. Only then is it worth
// looking for its collar.
static bool may_hide_with_collar(const float *rgb, const float *piece, size_t area)
{
    enum { NEAR = 16 };
    for (size_t i = 0; i < area; i++) {
        const float sum = piece[i] + piece[area + i] + piece[2 * area + i];
        if (!isnan(rgb[i]) && (sum < 3 * NEAR || sum > 3 * (255 - NEAR)))
            return true;
    }
    return false;
}

// A collar only fills what the pieces under it leave empty.
static void give_way(float *piece, const float *without_collar, const float *under, size_t area)
{
    for (size_t i = 0; i < area; i++)
        for (size_t c = 0; c < 3 && !isnan(under[i]); c++)
            piece[c * area + i] = without_collar[c * area + i];
}

static bool read_mosaic(void *context, Rect samples, int32_t worker, float *planes, Error *error)
{
    const Mosaic *mosaic = context;
    const size_t area = rect_area(samples), components = (size_t)mosaic->whole.components;
    for (size_t i = 0; i < area * components; i++)
        planes[i] = NAN;
    float *piece = NEW(float, 2 * area * components), *trimmed = piece + area * components;
    bool ok = true;
    for (size_t p = 0; ok && p < mosaic->pieces.count; p++) {
        if (rect_is_empty(rect_overlap(samples, mosaic->extents.items[p])))
            continue;
        Resampler *resampler = mosaic->pieces.items[p];
        const Raster raster = resampler_raster(resampler);
        ok = raster.read(raster.context, samples, worker, piece, error);
        if (ok && components == 3 && may_hide_with_collar(planes, piece, area) &&
            (ok = resampler_read_without_collar(resampler, samples, worker, trimmed, error)))
            give_way(piece, trimmed, planes, area);
        if (ok)
            lay_over(planes, piece, area, components);
    }
    free(piece);
    return ok;
}

// Where `from` lies in `to`, and the area of one of its cells there.
static bool locate(const Frame *from, const Frame *to, Rect *bounds, double *cell_area,
                   Error *error)
{
    Mapping mapping;
    if (!mapping_create(&mapping, from, to, error))
        return false;
    double sides[2];
    *bounds = mapping_bounds(&mapping, (Rect){0, 0, from->width, from->height});
    *cell_area = mapping_scale(&mapping, from->width / 2.0, from->height / 2.0, sides);
    mapping_destroy(&mapping);
    return (*cell_area > 0 && !rect_is_empty(*bounds)) ||
           FAIL(error, "the files lie too far apart to make one mosaic");
}

static bool choose_frame(Ranked *ranked, size_t count, Frame *frame, Error *error)
{
    Rect bounds, all = {0};
    double area, west = INFINITY;
    for (size_t i = 0; i < count; i++) {
        if (!locate(&ranked[i].raster->frame, &ranked[0].raster->frame, &bounds, &area, error))
            return false;
        ranked[i].coarseness = round(50 * log(area));
    }
    qsort(ranked, count, sizeof *ranked, coarsest_first);
    const Frame *finest = &ranked[count - 1].raster->frame;
    for (size_t i = 0; i < count; i++) {
        if (!locate(&ranked[i].raster->frame, finest, &bounds, &area, error))
            return false;
        all = rect_around(all, bounds);
        double extent[4];
        frame_extent(&ranked[i].raster->frame, extent);
        west = ranked[i].raster->frame.crs == finest->crs ? fmin(west, extent[0]) : west;
    }
    *frame = frame_part(finest, all, 0);
    frame_close_turn(frame);
    double *t = frame->transform;
    if (frame_wraps(frame) && t[1] > 0) // it starts where its files do
        t[0] += round((west - t[0]) / t[1]) * t[1];
    return true;
}

static void add_piece(Mosaic *mosaic, Resampler *piece)
{
    const Raster raster = resampler_raster(piece);
    LIST_PUSH(mosaic->pieces, piece);
    LIST_PUSH(mosaic->extents, raster.occupied);
    size_t count;
    const Rect *own = raster_pieces(&raster, &count);
    for (size_t i = 0; i < count; i++)
        if (!rect_is_empty(own[i]))
            LIST_PUSH(mosaic->occupied, own[i]);
}

bool mosaic_create(Mosaic *mosaic, GeoRaster *const *rasters, size_t count, int32_t workers,
                   Error *error)
{
    *mosaic = (Mosaic){.whole = *rasters[0]};
    if (count == 1)
        return true;
    mosaic->whole.read_without_collar = NULL;
    Ranked *ranked = NEW(Ranked, count);
    for (size_t i = 0; i < count; i++)
        ranked[i] = (Ranked){.raster = rasters[i], .place = i};
    Frame *frame = &mosaic->whole.frame;
    bool ok = choose_frame(ranked, count, frame, error);
    for (size_t i = 0; ok && i < count; i++) {
        Resampler *piece = resampler_create(ranked[i].raster, frame, 0, workers, error);
        if ((ok = piece != NULL))
            add_piece(mosaic, piece);
    }
    free(ranked);
    mosaic->whole.raster = (Raster){frame->width, frame->height,      read_mosaic,
                                    mosaic,       frame_cells(frame), &mosaic->occupied};
    return ok;
}

void mosaic_destroy(Mosaic *mosaic)
{
    for (size_t i = 0; i < mosaic->pieces.count; i++)
        resampler_destroy(mosaic->pieces.items[i]);
    free(mosaic->pieces.items);
    free(mosaic->extents.items);
    free(mosaic->occupied.items);
}
