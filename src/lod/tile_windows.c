#include "lod/tile_windows.h"

#include "lod/centre_tile.h"

Area window_tile(const Window *window, int32_t index)
{
    const Area c = window->centre;
    const int32_t column = index % 3 - 1, row = index / 3 - 1;
    const double x = column * (c.right - c.left), y = row * (c.bottom - c.top);
    return (Area){c.left + x, c.top + y, c.right + x, c.bottom + y};
}

int32_t window_tile_level(const TerrainInfo *info, Tree tree, const Window *window, int32_t index)
{
    return floor_i32(
        clamp(window->coarsest[index], tree_finest_level(info, tree), node_root(info).level));
}

// Bits 0 to 2 for the three tiles along one axis, and bit 3 for beyond them.
static uint32_t tiles_along(double low, double high, double centre_low, double centre_high)
{
    const double size = centre_high - centre_low;
    uint32_t bits = low < centre_low - size || high > centre_high + size ? 8 : 0;
    for (int32_t i = 0; i < 3; i++)
        bits |=
            low < centre_high + (i - 1) * size && high > centre_low + (i - 1) * size ? 1U << i : 0;
    return bits;
}

uint32_t window_tiles_under(const TerrainInfo *info, const Window *window, Node node)
{
    const Area c = window->centre, area = node_area(info, node, (c.left + c.right) / 2);
    const uint32_t across = tiles_along(area.left, area.right, c.left, c.right),
                   down = tiles_along(area.top, area.bottom, c.top, c.bottom);
    uint32_t bits = (across | down) & 8 ? BEYOND_TILES : 0;
    for (uint32_t row = 0; row < 3; row++)
        bits |= down >> row & 1 ? (across & 7) << 3 * row : 0;
    return bits;
}

double windows_coarsest(const TerrainInfo *info, const Windows *windows, Node node)
{
    double coarsest = -INFINITY;
    for (const Window *window = windows->nested; window < windows->nested + windows->count;
         window++) {
        const uint32_t tiles = window_tiles_under(info, window, node);
        double finest = tiles & BEYOND_TILES ? (double)window->level + 1 : INFINITY;
        for (uint32_t i = 0; i < 9; i++)
            finest = tiles >> i & 1 ? fmin(finest, window->coarsest[i]) : finest;
        coarsest = fmax(coarsest, finest);
    }
    return coarsest;
}

static bool area_holds(const Grid *grid, Area area, GridPoint point)
{
    const double x = grid_unwrap(grid, point.x, (area.left + area.right) / 2);
    return x >= area.left && x <= area.right && point.y >= area.top && point.y <= area.bottom;
}

int32_t windows_holding(const TerrainInfo *info, const Windows *windows, GridPoint point)
{
    int32_t index = 0;
    while (index < windows->count - 1 &&
           !area_holds(&info->grid, windows->nested[index].centre, point))
        index++;
    return index;
}

static const Area *centre_of_level(const Windows *windows, int32_t level)
{
    for (int32_t i = windows ? windows->count - 1 : -1; i >= 0; i--)
        if (windows->nested[i].level == level)
            return &windows->nested[i].centre;
    return NULL;
}

// For a tile with no ground that could be seen.
static double by_distance_alone(const View *view, Tree tree, const LineOfSight *line, Area tile,
                                double slack)
{
    const double across_m = (clamp(line->below.x, tile.left, tile.right) - line->below.x) *
                            line->cell_m[0],
                 down_m = (clamp(line->below.y, tile.top, tile.bottom) - line->below.y) *
                          line->cell_m[1];
    return acuity_level(view, tree, fmax(hypot(across_m, down_m), line->distance_m),
                        fmax(line->cell_m[0], line->cell_m[1]), slack);
}

static void give_levels(const Culler *culler, Tree tree, const LineOfSight *line,
                        const Demands *demands, double slack, Window *window)
{
    for (int32_t i = 0; i < 9; i++)
        window->coarsest[i] = INFINITY;
    for (const Demand *demand = demands->items; demand < demands->items + demands->count;
         demand++) {
        // What a large node needs is told better by its children.
        if (demand->needed && demand->node.level > window->level)
            continue;
        const uint32_t tiles = window_tiles_under(culler->index->info, window, demand->node);
        for (uint32_t i = 0; i < 9; i++)
            if (tiles >> i & 1)
                window->coarsest[i] = fmin(window->coarsest[i], demand->coarsest);
    }
    for (int32_t i = 0; i < 9; i++) {
        double *coarsest = &window->coarsest[i];
        if (isinf(*coarsest))
            *coarsest = by_distance_alone(culler->view, tree, line, window_tile(window, i), slack);
        if (i != CENTRE_TILE)
            *coarsest =
                clamp(*coarsest, window->level + 1, nextafter(window->level + 3, -INFINITY));
    }
}

void windows_fit(Windows *windows, const Culler *culler, Tree tree, const LineOfSight *line,
                 const Demands *demands, double slack, const Windows *previous)
{
    const TerrainInfo *info = culler->index->info;
    const Grid *grid = &info->grid;
    int32_t level = node_root(info).level;
    for (size_t i = 0; i < demands->count; i++)
        level = demands->items[i].needed ? min_i32(level, demands->items[i].node.level) : level;
    Window *inner = &windows->nested[windows->count];
    for (bool covered = false; !covered; level++) {
        Window *window = &windows->nested[windows->count++];
        *window = (Window){
            centre_tile_fit(info, tree, line, demands, level, centre_of_level(previous, level)),
            level,
            {0}};
        give_levels(culler, tree, line, demands, slack, window);
        const Area c = window->centre;
        covered = level == node_root(info).level ||
                  (area_holds(grid, c, grid_first(grid)) && area_holds(grid, c, grid_last(grid)) &&
                   c.right - c.left >= grid_last(grid).x - grid_first(grid).x);
    }

    inner->coarsest[CENTRE_TILE] =
        fmin(inner->coarsest[CENTRE_TILE], nextafter(inner->level + 1, -INFINITY));
}

void windows_force(Windows *windows, const TerrainInfo *info, const View *view, Tree tree,
                   const LineOfSight *line)
{
    const double view_width =
        2 * line->distance_m * view->now.tan_x / fmax(line->cell_m[0], line->cell_m[1]);
    const double tile =
        exp2(clamp(round(log2(view_width)), max_i32(tree_finest_level(info, TREE_TEXTURE) + 5, 2),
                   node_root(info).level + 8));
    // It slides with the focus a quarter of a tile at a time.
    const double step = tile / 4, left = (rint(line->focus.x / step) - 2) * step,
                 top = (rint(line->focus.y / step) - 2) * step;
    const int32_t finer = tree == TREE_TEXTURE ? info->shift : 0, *levels = view->settings.levels;
    Window *window = &windows->nested[windows->count++];
    *window = (Window){{left, top, left + tile, top + tile}, levels[LEVEL_L] - finer - 1, {0}};
    for (int32_t i = 0; i < 9; i++)
        window->coarsest[i] = levels[i == CENTRE_TILE ? LEVEL_H
                                     : i % 2          ? LEVEL_M
                                                      : LEVEL_L] -
                              finer;
}

TilePattern window_pattern(const Window *window, const ViewSettings *settings, int32_t coarser)
{
    const Area corner = window_tile(window, 0);
    const int32_t *levels = settings->levels, low = levels[LEVEL_L] + coarser;
    return (TilePattern){corner.left,
                         corner.top,
                         corner.right - corner.left,
                         {levels[LEVEL_H] + coarser, levels[LEVEL_M] + coarser, low},
                         {low, low}};
}
