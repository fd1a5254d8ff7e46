#include "engine/window_report.h"

static const Windows *windows_of(const Engine *engine)
{
    return &engine_plan(engine)->layout.windows[TREE_TEXTURE];
}

int32_t engine_window_count(const Engine *engine)
{
    return windows_of(engine)->count;
}

int32_t engine_main_window(const Engine *engine)
{
    return windows_holding(engine_info(engine), windows_of(engine),
                           engine_plan(engine)->layout.line.focus);
}

static void place_in(const Grid *grid, Area centre, GridPoint point, double tiles[2])
{
    tiles[0] = 1 + (grid_unwrap(grid, point.x, (centre.left + centre.right) / 2) - centre.left) /
                       (centre.right - centre.left);
    tiles[1] = 1 + (point.y - centre.top) / (centre.bottom - centre.top);
}

WindowReport engine_window(const Engine *engine, int32_t index)
{
    const TerrainInfo *info = engine_info(engine);
    const Grid *grid = &info->grid;
    const Plan *plan = engine_plan(engine);
    const LineOfSight *line = &plan->layout.line;
    const Window *window = &windows_of(engine)->nested[index];
    const Area c = window->centre;
    const GridPoint first = grid_first(grid), last = grid_last(grid);
    WindowReport report = {
        .tile_m = fmax((c.right - c.left) * line->cell_m[0], (c.bottom - c.top) * line->cell_m[1])};
    place_in(grid, c, line->below, report.eye);
    place_in(grid, c, line->focus, report.focus);
    for (int32_t i = 0; i < 9; i++) {
        const Area tile = window_tile(window, i);
        report.wanted[i] =
            max_i32(window_tile_level(info, TREE_TEXTURE, window, i) + info->shift, 0);
        report.arrived[i] =
            max_i32(frame_arrived_level(engine_frame(engine), plan, window, i) + info->shift, 0);
        report.has_ground[i] = tile.top < last.y && tile.bottom > first.y &&
                               (grid_wraps(grid) || (tile.left < last.x && tile.right > first.x));
    }
    return report;
}
