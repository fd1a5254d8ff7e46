#include "app/commands/mesh_ground.h"

enum { MOST_SAMPLES = 1 << 28 };

// The level-0 samples whose cells the bounds touch.
static bool find_window(const Grid *grid, const AreaOptions *area, Rect *window, Error *error)
{
    enum { SIDE = 33 };
    const double *b = area->bounds, width_deg = b[2] - b[0] + (b[2] < b[0] ? 360 : 0),
                 far = 1 << 30;
    const double middle_x =
        grid_locate(grid, up_at((LatLon){(b[1] + b[3]) / 2, b[0] + width_deg / 2})).x;
    GridPoint low = {far, far}, high = {-far, -far};
    for (int32_t i = 0; i < SIDE * SIDE; i++) {
        const int32_t row = i / SIDE;
        GridPoint p =
            grid_locate(grid, up_at((LatLon){mix(b[1], b[3], row / (SIDE - 1.0)),
                                             b[0] + width_deg * (i % SIDE) / (SIDE - 1)}));
        p.x = grid_unwrap(grid, p.x, middle_x);
        low = (GridPoint){fmin(low.x, p.x), fmin(low.y, p.y)};
        high = (GridPoint){fmax(high.x, p.x), fmax(high.y, p.y)};
    }
    const Rect ground = grid_ground(grid);
    const double slack = 1e-3;
    if (grid_wraps(grid) && width_deg >= 360)
        low.x = 0, high.x = grid->width;
    else if (grid_wraps(grid) && (low.x < -1 || high.x > grid->width))
        return FAIL(error, "--bounds lies across the edge of this pack's grid; give the raster or "
                           "tiles themselves");
    *window = rect_spanning(floor_i32(clamp(low.x + 0.5 + slack, ground.x, far)),
                            floor_i32(clamp(low.y + 0.5 + slack, ground.y, far)),
                            floor_i32(clamp(high.x + 0.5 - slack, -1, rect_last_x(ground))),
                            floor_i32(clamp(high.y + 0.5 - slack, -1, rect_last_y(ground))));
    return !rect_is_empty(*window) ||
           FAIL(error,
                "--bounds misses the terrain, which `terrawave info` places; the order is W,S,E,N");
}

static Rect at_level(Rect window, int32_t level)
{
    return rect_spanning(window.x >> level, window.y >> level, rect_last_x(window) >> level,
                         rect_last_y(window) >> level);
}

// Of a terrain that the importer has not already cut down.
static int32_t finest_level(const TerrainInfo *info, const Excerpt *excerpt, Rect window)
{
    const Layer *layer = &info->layers[LAYER_HEIGHT];
    int32_t level = max_i32(layer->finest_level, 0);
    if (excerpt->area.zoom != NOT_CHOSEN) {
        const GridPoint middle = {window.x + window.width / 2.0, window.y + window.height / 2.0};
        const Vec3 up = grid_up(&info->grid, middle);
        // That of a 256-pixel web tile, to the nearest level.
        const double cell_m =
            ldexp(2 * PI * info->grid.body.radius_m / 256, -excerpt->area.zoom) * hypot(up.x, up.y);
        return max_i32(level, region_level_for(info, middle, sqrt(2) * cell_m));
    }
    while (layer->kind == PYRAMID_PICTURES &&
           rect_area(at_level(window, level)) > (size_t)excerpt->most_samples[0])
        level++;
    return level;
}

static bool read_heights(MeshGround *ground, const RegionOptions *reading, Error *error)
{
    const Source *source = ground->source;
    const Rect r = ground->samples;
    if (!(ground->metres = region_read(source, LAYER_HEIGHT, ground->level, r, reading, error)))
        return false;
    if (source->info->layers[LAYER_HEIGHT_MASK].present) {
        float *mask = region_read(source, LAYER_HEIGHT_MASK, ground->level, r, reading, error);
        if (!mask)
            return false;
        for (size_t i = 0; i < rect_area(r); i++) {
            if (mask[i] >= 0)
                continue;
            if (!ground->voids)
                ground->voids = NEW_ZEROED(uint8_t, rect_area(r));
            ground->voids[i] = 1;
        }
        free(mask);
    }
    ground->heights = (Heights){r.width, r.height, ground->metres, ground->voids};
    return true;
}

bool mesh_ground_read(MeshGround *ground, const TerrainRequest *terrain, const Excerpt *excerpt,
                      int32_t reduce, const RegionOptions *reading, Error *error)
{
    bool is_cropped;
    if (!(ground->source = excerpt_source_open(terrain, excerpt, &is_cropped, error)))
        return false;
    const TerrainInfo *info = ground->source->info;
    Rect window = rect_overlap(grid_ground(&info->grid),
                               pyramid_level(&info->layers[LAYER_HEIGHT].pyramid, 0));
    if (!is_cropped && area_has_bounds(&excerpt->area) &&
        !find_window(&info->grid, &excerpt->area, &window, error))
        return false;
    const int32_t finest = is_cropped ? 0 : finest_level(info, excerpt, window),
                  levels = info->layers[LAYER_HEIGHT].pyramid.levels - finest;
    if (reduce > levels)
        return FAIL_USAGE(error, "the heights have levels 0 to %d; check --reduce", levels);
    ground->level = finest + reduce;
    const Rect r = ground->samples = at_level(window, ground->level);
    if (r.width < 2 || r.height < 2)
        return FAIL(error, "%dx%d samples span no area, so there is nothing to mesh", r.width,
                    r.height);
    if (rect_area(r) > MOST_SAMPLES)
        return FAIL(
            error,
            "%dx%d samples are more than the 2^28 that mesh takes; give --bounds, or --reduce %d",
            r.width, r.height, reduce + ceil_i32(log2((double)rect_area(r) / MOST_SAMPLES) / 2));
    return read_heights(ground, reading, error);
}

void mesh_ground_free(MeshGround *ground)
{
    free(ground->metres);
    free(ground->voids);
    source_close(ground->source);
}

GridPoint mesh_ground_centre(const MeshGround *ground)
{
    const Rect r = ground->samples;
    return (GridPoint){ldexp(r.x + (r.width - 1) / 2.0, ground->level),
                       ldexp(r.y + (r.height - 1) / 2.0, ground->level)};
}
