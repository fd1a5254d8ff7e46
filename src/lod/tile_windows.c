#include "lod/tile_windows.h"

// The level whose range parts are about a sixteenth of a distance.
static int32_t level_for_distance(double distance_m, double cell_m)
{
    return floor_i32(log2(fmax(distance_m / cell_m / (16 * RANGE_SAMPLES), 1)));
}

static double ground_near(const TerrainIndex *index, GridPoint point, int32_t level,
                          const ViewSettings *settings)
{
    double range_m[2];
    bounds_heights(index, level, (Rect){floor_i32(point.x), floor_i32(point.y), 1, 1}, range_m);
    return (range_m[0] + range_m[1]) / 2 * settings->exaggeration;
}

// Uses the index, not decoded heights, so that the focus does not depend on what has arrived.
static void find_focus(const TerrainIndex *index, const Camera *camera,
                       const ViewSettings *settings, Windows *windows, double *cell_m)
{
    const Grid *grid = &index->info->grid;
    const GridPoint below = grid_locate(grid, camera->axes.up);
    windows->focus = grid_nearest(grid, below);
    Vec3 across, down;
    grid_steps(grid, windows->focus, &across, &down);
    *cell_m = fmax(vec3_length(across), vec3_length(down));
    const double ground_m = ground_near(index, windows->focus, 0, settings);
    windows->focus_distance_m =
        fmax(vec3_distance(camera->eye, grid_position(grid, windows->focus, ground_m)), *cell_m);

    const double per_x = vec3_dot(camera->forward, across) / vec3_dot(across, across);
    const double per_y = vec3_dot(camera->forward, down) / vec3_dot(down, down),
                 rise = vec3_dot(camera->forward, camera->axes.up);
    double last_gap_m = INFINITY;
    for (int32_t step = 0; step < 64; step++) {
        const double ratio = 1.1, distance_m = 0.25 * windows->focus_distance_m * pow(ratio, step);
        const GridPoint point = {below.x + per_x * distance_m, below.y + per_y * distance_m},
                        near = grid_nearest(grid, point);
        if (near.x != point.x || near.y != point.y)
            continue;
        const double gap_m =
            camera->height_m + rise * distance_m +
            (1 - rise * rise) * distance_m * distance_m / (2 * grid->body.radius_m) -
            ground_near(index, point, level_for_distance(distance_m, *cell_m), settings);
        if (gap_m <= 0) {
            windows->focus_distance_m =
                distance_m * mix(1, 1 / ratio, gap_m / (gap_m - last_gap_m));
            windows->focus =
                grid_nearest(grid, (GridPoint){below.x + per_x * windows->focus_distance_m,
                                               below.y + per_y * windows->focus_distance_m});
            return;
        }
        last_gap_m = gap_m;
    }
}

Rect window_tile_samples(const Window *window, int32_t index)
{
    return (Rect){window->x + index % 3 * window->tile, window->y + index / 3 * window->tile,
                  window->tile + 1, window->tile + 1};
}

// The coarsest level whose texels meet the bound at the tile's nearest point. Heights are never
// wanted closer together than that, so it bounds them too.
static int32_t needed_level(const TerrainIndex *index, const Camera *camera,
                            const ViewSettings *settings, Rect samples)
{
    const TerrainInfo *info = index->info;
    const int32_t level = ceil_i32(log2(max_i32(samples.width, samples.height))) - 7;
    const Pieces pieces = bounds_pieces(index, level, samples, settings->exaggeration);
    double distance_m = INFINITY;
    for (int32_t i = 0; i < pieces.count; i++)
        distance_m = fmin(distance_m, box_distance_m(&pieces.boxes[i], camera->eye));
    const double bound_m = distance_m * acuity_slope(camera->lens, settings->tolerance);
    return clamp_i32(floor_i32(log2(bound_m / pieces.cell_m)),
                     tree_finest_level(info, TREE_TEXTURE), node_root(info).level);
}

static void give_levels(const TerrainIndex *index, const Camera *camera,
                        const ViewSettings *settings, Window *window)
{
    const Rect ground = node_samples(index->info, node_root(index->info));
    int32_t *tiles = window->tile_levels, high = INT32_MAX, low = INT32_MIN;
    for (int32_t i = 0; i < 9; i++) {
        const Rect samples = rect_overlap(window_tile_samples(window, i), ground);
        tiles[i] =
            rect_is_empty(samples) ? INT32_MAX : needed_level(index, camera, settings, samples);
        high = min_i32(high, tiles[i]);
        low = rect_is_empty(samples) ? low : max_i32(low, tiles[i]);
    }
    int32_t middle = low;
    for (int32_t i = 0; i < 9; i++)
        middle = tiles[i] > high ? min_i32(middle, tiles[i]) : middle;
    for (int32_t i = 0; i < 9; i++)
        tiles[i] = tiles[i] >= low ? low : min_i32(tiles[i], middle);
    memcpy(window->levels, (int32_t[]){high, middle, low}, sizeof window->levels);
}

static bool window_holds(const Window *window, Rect samples)
{
    return samples.x >= window->x && samples.y >= window->y &&
           rect_last_x(samples) <= window->x + 3 * window->tile &&
           rect_last_y(samples) <= window->y + 3 * window->tile;
}

Windows windows_place(const TerrainIndex *index, const Camera *camera, const ViewSettings *settings)
{
    const TerrainInfo *info = index->info;
    const Node root = node_root(info);
    Windows windows = {0};
    double cell_m;
    find_focus(index, camera, settings, &windows, &cell_m);
    const double view_width = 2 * windows.focus_distance_m * camera->tan_x / cell_m;
    int32_t tile =
        1 << (int32_t)clamp(round(log2(view_width)),
                            max_i32(tree_finest_level(info, TREE_TEXTURE) + 5, 2), root.level + 8);
    for (bool covered = false; !covered; tile *= 2) {
        // It slides with the focus a quarter of a tile at a time.
        const int32_t step = tile / 4;
        Window *window = &windows.nested[windows.count++];
        *window = (Window){.x = ((int32_t)lrint(windows.focus.x / step) - 6) * step,
                           .y = ((int32_t)lrint(windows.focus.y / step) - 6) * step,
                           .tile = tile};
        give_levels(index, camera, settings, window);
        covered = window_holds(window, node_samples(info, root));
    }
    return windows;
}

int32_t windows_around(const Windows *windows, Rect samples)
{
    int32_t index = 0;
    while (index < windows->count - 1 && !window_holds(&windows->nested[index], samples))
        index++;
    return index;
}

int32_t window_finest_level(const Window *window, Rect samples)
{
    int32_t level = window->levels[LEVEL_L];
    for (int32_t i = 0; i < 9; i++)
        if (!rect_is_empty(rect_overlap(window_tile_samples(window, i), samples)))
            level = min_i32(level, window->tile_levels[i]);
    return level;
}

TilePattern windows_pattern(const Windows *windows, const ViewSettings *settings, int32_t coarser)
{
    const Window *window = windows->nested;
    const int32_t low = settings->levels[LEVEL_L] + coarser;
    return (TilePattern){
        window->x,
        window->y,
        window->tile,
        {settings->levels[LEVEL_H] + coarser, settings->levels[LEVEL_M] + coarser, low},
        {low, low}};
}
