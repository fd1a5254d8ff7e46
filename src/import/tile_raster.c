#include "import/tile_raster.h"

#include "wavelet/stitcher.h"

Frame tile_map_frame(const Crs *mercator, int32_t side)
{
    const double half_m = PI * EARTH_RADIUS_M, cell_m = 2 * half_m / side;
    return (Frame){side, side, {-half_m, cell_m, 0, half_m, 0, -cell_m}, mercator};
}

Rect tile_pixels_of(const TileSet *set, int32_t zoom, Area area)
{
    const double side = ldexp(set->tile_size, zoom), slack = 1e-3;
    const int32_t left = floor_i32(area.left * side + slack),
                  top = floor_i32(area.top * side + slack);
    return (Rect){left, top, (int32_t)clamp(ceil(area.right * side - slack) - left, 1, side),
                  (int32_t)clamp(ceil(area.bottom * side - slack) - top, 1, side - top)};
}

static bool read_zoom(TileSet *set, int32_t zoom, Rect pixels, float *planes, Error *error);

// A parent's pixel lies in the middle of four, so each of those is 3/4 of it and 1/4 of its
// neighbour. A neighbour that is a gap counts as the pixel itself.
static float upsample(const float *coarse, const float *gaps, Rect r, int32_t x, int32_t y)
{
    const ptrdiff_t own = rect_index(r, x >> 1, y >> 1);
    const int32_t other_x = clamp_i32((x >> 1) + (x & 1 ? 1 : -1), r.x, rect_last_x(r)),
                  other_y = clamp_i32((y >> 1) + (y & 1 ? 1 : -1), r.y, rect_last_y(r));
    const ptrdiff_t others[3] = {rect_index(r, other_x, y >> 1), rect_index(r, x >> 1, other_y),
                                 rect_index(r, other_x, other_y)};
    float sum = 9 * coarse[own];
    for (size_t i = 0; i < COUNT_OF(others); i++)
        sum += (i < 2 ? 3.0f : 1.0f) * coarse[isnan(gaps[others[i]]) ? own : others[i]];
    return sum / 16;
}

// NULL on failure; the caller frees the planes.
static float *stand_in(TileSet *set, int32_t zoom, Rect part, Error *error)
{
    const size_t area = rect_area(part), components = (size_t)set->components;
    float *planes = NEW(float, components *area);
    if (zoom <= set->zooms[0]) {
        for (size_t i = 0; i < components * area; i++)
            planes[i] = NAN;
        return planes;
    }
    const Rect parents =
        rect_overlap(rect_grown(rect_spanning(part.x >> 1, part.y >> 1, rect_last_x(part) >> 1,
                                              rect_last_y(part) >> 1),
                                1),
                     mercator_cells(set->area, ldexp(set->tile_size, zoom - 1)));
    float *coarse = NEW(float, components *rect_area(parents));
    const bool ok = read_zoom(set, zoom - 1, parents, coarse, error);
    for (size_t c = 0; ok && c < components; c++)
        for (int32_t y = part.y; y <= rect_last_y(part); y++)
            for (int32_t x = part.x; x <= rect_last_x(part); x++)
                planes[c * area + (size_t)rect_index(part, x, y)] =
                    upsample(coarse + c * rect_area(parents), coarse, parents,
                             clamp_i32(x, 2 * parents.x, 2 * rect_last_x(parents) + 1),
                             clamp_i32(y, 2 * parents.y, 2 * rect_last_y(parents) + 1));
    free(coarse);
    if (!ok)
        free(planes);
    return ok ? planes : NULL;
}

static bool read_zoom(TileSet *set, int32_t zoom, Rect pixels, float *planes, Error *error)
{
    const int32_t size = set->tile_size, side = size << zoom;
    for (int32_t top = pixels.y / size * size; top <= rect_last_y(pixels); top += size) {
        for (int32_t left = pixels.x / size * size; left <= rect_last_x(pixels); left += size) {
            const Rect part = rect_overlap(pixels, (Rect){left, top, size, size}),
                       on_map = {part.x % side, part.y, part.width, part.height};
            float *piece = NULL;
            if (!tile_set_read(set, zoom, on_map, NULL, &piece, error) ||
                (!piece && !(piece = stand_in(set, zoom, on_map, error))))
                return false;
            planes_paste(piece, part, set->components, planes, pixels);
            free(piece);
        }
    }
    return true;
}

static bool read_tiles(void *context, Rect samples, int32_t worker, float *planes, Error *error)
{
    (void)worker;
    const TileRaster *raster = context;
    const Rect pixels = {raster->pixels.x + samples.x, raster->pixels.y + samples.y, samples.width,
                         samples.height};
    if (!read_zoom(raster->set, raster->zoom, pixels, planes, error)) {
        error->status = STATUS_INCOMPLETE;
        error_prefix(error, "%s", raster->set->name);
        return false;
    }
    for (size_t i = 0; raster->unit_m != 1 && i < rect_area(samples); i++)
        planes[i] = (float)round((double)planes[i] / raster->unit_m);
    return true;
}

void tile_raster_attach(TileRaster *raster, TileSet *set, const Crs *mercator, int32_t zoom,
                        Area area)
{
    const Frame map = tile_map_frame(mercator, set->tile_size << zoom);
    *raster = (TileRaster){.set = set, .zoom = zoom, .pixels = tile_pixels_of(set, zoom, area)};
    // Counted in its own tenths of a metre, terrain-RGB is kept exactly.
    raster->unit_m = set->components == 1 && set->encoding == HEIGHTS_TERRAIN_RGB ? 0.1 : 1;
    const Frame frame = frame_part(&map, raster->pixels, 0);
    raster->geo = (GeoRaster){
        .frame = frame,
        .raster = {frame.width, frame.height, read_tiles, raster, frame_cells(&frame), NULL},
        .components = set->components};
}
