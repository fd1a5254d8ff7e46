#include "source/pictures/warp.h"

#include "source/region.h"

// Places are worked out at pixels this far apart, where the ground is flat enough.
enum { LATTICE = 16, EDGE_POINTS = 64, MOST_READ = 1024 * 1024 };
// The source is read at a level whose samples are from 0.6 to 1.25 pixels apart.
#define LEVEL_BIAS 0.32

static const Grid *from_grid(const Warp *warp)
{
    return &warp->from->info->grid;
}

static int32_t from_shift(const Warp *warp)
{
    return warp->layer == LAYER_IMAGERY ? warp->from->info->shift : 0;
}

// A grid that is much smaller than the source cannot tell where the source's edge lies.
static bool covers(const Grid *from, const Grid *to)
{
    double extents_m[2][2];
    grid_extent_m(from, extents_m[0]);
    grid_extent_m(to, extents_m[1]);
    return grid_wraps(from) || (to->kind == GRID_LATTICE && extents_m[0][0] + extents_m[0][1] >
                                                                extents_m[1][0] + extents_m[1][1]);
}

static Area find_footprint(const Grid *from, const Grid *to)
{
    const Area all = {-0.5, -0.5, to->width - 0.5, to->height - 0.5};
    if (covers(from, to))
        return all;
    const GridPoint first = grid_first(from), last = grid_last(from);
    Area area = {INFINITY, INFINITY, -INFINITY, -INFINITY};
    for (int32_t i = 0; i < 4 * EDGE_POINTS + 4; i++) {
        const int32_t step = i / 4;
        const double along = (double)step / EDGE_POINTS, side = i & 1;
        const GridPoint point = grid_locate(
            to, grid_up(from, (GridPoint){mix(first.x - 0.5, last.x + 0.5, i & 2 ? along : side),
                                          mix(first.y - 0.5, last.y + 0.5, i & 2 ? side : along)}));
        area = (Area){fmin(area.left, point.x), fmin(area.top, point.y), fmax(area.right, point.x),
                      fmax(area.bottom, point.y)};
    }
    // It lies across the date line, or round a pole.
    if (grid_wraps(to) && area.right - area.left > to->width / 2.0) {
        const GridPoint centre = grid_locate(to, grid_up(from, grid_centre(from)));
        area = (Area){all.left, fmin(area.top, centre.y), all.right, fmax(area.bottom, centre.y)};
    }
    return (Area){fmax(area.left, all.left), fmax(area.top, all.top), fmin(area.right, all.right),
                  fmin(area.bottom, all.bottom)};
}

void warp_init(Warp *warp, const Source *from, LayerId layer, const Grid *grid, int32_t shift)
{
    *warp = (Warp){from, layer, *grid, shift, find_footprint(&from->info->grid, grid)};
}

Rect warp_pixels(const Warp *warp, int32_t level)
{
    const Area a = warp->footprint;
    const double scale = ldexp(1, warp->shift - level);
    return a.left >= a.right || a.top >= a.bottom
               ? (Rect){0}
               : rect_spanning(floor_i32((a.left + 0.5) * scale), floor_i32((a.top + 0.5) * scale),
                               ceil_i32((a.right + 0.5) * scale) - 1,
                               ceil_i32((a.bottom + 0.5) * scale) - 1);
}

static GridPoint pixel_point(const Warp *warp, int32_t level, double x, double y)
{
    return (GridPoint){ldexp(x + 0.5, level - warp->shift) - 0.5,
                       ldexp(y + 0.5, level - warp->shift) - 0.5};
}

static double cell_m(const Grid *grid, GridPoint point)
{
    Vec3 across, down;
    grid_steps(grid, grid_nearest(grid, point), &across, &down);
    return vec3_length(down);
}

// The source's level whose samples are as far apart as the pixels of level 0, at a point.
static double matching_level(const Warp *warp, GridPoint point)
{
    const GridPoint own = grid_locate(from_grid(warp), grid_up(&warp->grid, point));
    return log2(cell_m(&warp->grid, point) / cell_m(from_grid(warp), own)) - warp->shift +
           from_shift(warp);
}

int32_t warp_finest_level(const Warp *warp)
{
    const Area a = warp->footprint;
    const GridPoint middle = {(a.left + a.right) / 2, (a.top + a.bottom) / 2};
    return floor_i32(warp->from->info->layers[warp->layer].finest_level -
                     matching_level(warp, middle) + 0.1);
}

static GridPoint locate(const Warp *warp, int32_t level, int32_t x, int32_t y, double near_x)
{
    const GridPoint point =
        grid_locate(from_grid(warp), grid_up(&warp->grid, pixel_point(warp, level, x, y)));
    return (GridPoint){isnan(near_x) ? point.x : grid_unwrap(from_grid(warp), point.x, near_x),
                       point.y};
}

static GridPoint between(GridPoint a, GridPoint b, double share)
{
    return (GridPoint){mix(a.x, b.x, share), mix(a.y, b.y, share)};
}

// Fills the `part` of points that cover `pixels`.
static void locate_all(const Warp *warp, int32_t level, Rect part, Rect pixels, GridPoint *points)
{
    const GridPoint middle =
        pixel_point(warp, level, part.x + part.width / 2.0, part.y + part.height / 2.0);
    const bool bends = grid_bends_within(&warp->grid, ldexp(LATTICE, level - warp->shift),
                                         cell_m(&warp->grid, middle));
    const int32_t step = bends ? 1 : min_i32(LATTICE, max_i32(part.width, part.height)),
                  columns = part.width / step + 2, rows = part.height / step + 2;
    const double near_x = grid_locate(from_grid(warp), grid_up(&warp->grid, middle)).x;
    GridPoint *nodes = NEW(GridPoint, at(0, rows, columns));
    for (int32_t i = 0; i < rows * columns; i++)
        nodes[i] =
            locate(warp, level, part.x + i % columns * step, part.y + i / columns * step, near_x);
    for (int32_t y = 0; y < part.height; y++) {
        const double down = (double)(y % step) / step;
        GridPoint *row = points + rect_index(pixels, part.x, part.y + y);
        for (int32_t x = 0; x < part.width; x++) {
            const GridPoint *node = nodes + at(x / step, y / step, columns);
            row[x] = between(between(node[0], node[columns], down),
                             between(node[1], node[columns + 1], down), (double)(x % step) / step);
        }
    }
    free(nodes);
}

// A point among the source's heights is at point * scale + offset among a level's samples.
typedef struct {
    int32_t level;
    double scale, offset;
    Rect samples;
} Reading;

// Forgets the points that have no ground, and returns what the others span.
static Area keep_on_ground(const Grid *grid, GridPoint *points, size_t count)
{
    const GridPoint first = grid_first(grid), last = grid_last(grid);
    const bool wraps = grid_wraps(grid),
               capped[2] = {grid_reaches_pole(grid, 0), grid_reaches_pole(grid, 1)};
    Area span = {INFINITY, INFINITY, -INFINITY, -INFINITY};
    for (GridPoint *p = points; p < points + count; p++) {
        if (isnan(p->x) || (!wraps && (p->x < first.x - 0.5 || p->x > last.x + 0.5)) ||
            (p->y < first.y - 0.5 && !capped[0]) || (p->y > last.y + 0.5 && !capped[1])) {
            p->x = NAN;
            continue;
        }
        p->y = clamp(p->y, first.y - 0.5, last.y + 0.5);
        span =
            (Area){p->x < span.left ? p->x : span.left, p->y < span.top ? p->y : span.top,
                   p->x > span.right ? p->x : span.right, p->y > span.bottom ? p->y : span.bottom};
    }
    return span;
}

static Reading plan_reading(const Warp *warp, double level, Area span)
{
    const TerrainInfo *info = warp->from->info;
    const Layer *layer = &info->layers[warp->layer];
    Reading r = {
        .level = floor_i32(clamp(level + LEVEL_BIAS, layer->finest_level, layer->pyramid.levels))};
    for (;; r.level++) {
        r.scale = ldexp(1, from_shift(warp) - r.level);
        r.offset = warp->layer == LAYER_IMAGERY ? imagery_offset_at(info, r.level) : 0;
        r.samples = rect_spanning(floor_i32(span.left * r.scale + r.offset) - 1,
                                  floor_i32(span.top * r.scale + r.offset) - 1,
                                  floor_i32(span.right * r.scale + r.offset) + 2,
                                  floor_i32(span.bottom * r.scale + r.offset) + 2);
        if (rect_area(r.samples) <= MOST_READ || r.level == layer->pyramid.levels)
            return r;
    }
}

// Catmull and Rom's.
static void cubic_taps(float t, float taps[4])
{
    const float u = 1 - t;
    taps[0] = -0.5f * t * u * u;
    taps[1] = 1 + t * t * (1.5f * t - 2.5f);
    taps[2] = 1 + u * u * (1.5f * u - 2.5f);
    taps[3] = -0.5f * u * t * t;
}

// Beside a void, a pixel is its nearest sample.
static void resample(const Reading *r, const float *from, int32_t components, size_t count,
                     const Warped *out)
{
    const ptrdiff_t stride = r->samples.width;
    for (size_t i = 0; i < count; i++) {
        if (isnan(out->points[i].x))
            continue;
        const double x = out->points[i].x * r->scale + r->offset - r->samples.x,
                     y = out->points[i].y * r->scale + r->offset - r->samples.y;
        const int32_t column = clamp_i32((int32_t)x, 1, r->samples.width - 3),
                      row = clamp_i32((int32_t)y, 1, r->samples.height - 3);
        float across[4], down[4];
        cubic_taps((float)(x - column), across);
        cubic_taps((float)(y - row), down);
        for (size_t c = 0; c < (size_t)components; c++) {
            const float *plane = from + c * rect_area(r->samples),
                        *line = plane + (row - 1) * stride + column - 1;
            float sum = 0;
            for (int32_t j = 0; j < 4; j++, line += stride)
                sum += down[j] * (across[0] * line[0] + across[1] * line[1] + across[2] * line[2] +
                                  across[3] * line[3]);
            out->planes[c * count + i] =
                isnan(sum) ? plane[floor_i32(y + 0.5) * stride + floor_i32(x + 0.5)] : sum;
        }
    }
}

bool warp_read(const Warp *warp, int32_t level, Rect pixels, const atomic_bool *cancelled,
               Warped *out, Error *error)
{
    const int32_t components = warp->from->info->layers[warp->layer].pyramid.components;
    const size_t count = rect_area(pixels);
    const Rect part = rect_overlap(pixels, warp_pixels(warp, level));
    *out = (Warped){NEW_ZEROED(float, (size_t)components *count), NEW(GridPoint, count), true};
    for (size_t i = 0; i < count; i++) {
        out->planes[i] = NAN;
        out->points[i] = (GridPoint){NAN, NAN};
    }
    if (!rect_is_empty(part))
        locate_all(warp, level, part, pixels, out->points);
    const Area span = keep_on_ground(from_grid(warp), out->points, count);
    if (span.left > span.right)
        return true;
    const double matching =
        level + matching_level(warp, pixel_point(warp, level, part.x + part.width / 2.0,
                                                 part.y + part.height / 2.0));
    const Reading reading = plan_reading(warp, matching, span);
    int32_t found_level;
    const RegionOptions options = {
        .kernels = kernels_select(true), .cancelled = cancelled, .found_level = &found_level};
    float *planes = region_read_masked(warp->from, warp->layer, reading.level, reading.samples,
                                       &options, error);
    if (!planes) {
        warped_free(out);
        return false;
    }
    out->adds_detail = found_level < matching + 0.9;
    resample(&reading, planes, components, count, out);
    free(planes);
    return true;
}

void warped_free(Warped *warped)
{
    free(warped->planes);
    free(warped->points);
    *warped = (Warped){0};
}

typedef struct {
    PictureFeed feed;
    Warp warp;
} WarpFeed;

static bool read_picture(PictureFeed *feed, BlockId id, const atomic_bool *cancelled, Picture *out,
                         Error *error)
{
    const Warp *warp = &((WarpFeed *)feed)->warp;
    *out = (Picture){0};
    if (id.level < feed->finest_level ||
        rect_is_empty(rect_overlap(rect_grown(picture_pixels(id), PICTURE_TAPER),
                                   warp_pixels(warp, id.level))))
        return true;
    Warped warped;
    if (!warp_read(warp, id.level, picture_pixels(id), cancelled, &warped, error))
        return false;
    if (warped.adds_detail || id.level >= feed->sure_level) {
        out->planes = warped.planes;
        warped.planes = NULL;
    }
    warped_free(&warped);
    return true;
}

static void close_feed(PictureFeed *feed)
{
    free(feed);
}

PictureFeed *warp_feed_create(const Source *from, LayerId layer, const Grid *grid, int32_t shift)
{
    const Layer *own = &from->info->layers[layer];
    WarpFeed *self = NEW(WarpFeed, 1);
    warp_init(&self->warp, from, layer, grid, shift);
    const int32_t finest = warp_finest_level(&self->warp),
                  root = pyramid_levels_needed(grid->width, grid->height) + shift;
    self->feed =
        (PictureFeed){read_picture, close_feed, own->pyramid.components, clamp_i32(finest, 0, root),
                      min_i32(finest + max_i32(own->sure_level - own->finest_level, 0), root)};
    return &self->feed;
}
