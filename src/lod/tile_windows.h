// The 3x3 windows, which decide the levels. There is one for each level that the view needs. Its
// centre tile, H, is a square of whole blocks that holds the eye and all ground that needs that
// level. The tiles round it are M, one level coarser, or L, two. Ground takes the coarsest level of
// the tiles that it lies in.
#pragma once

#include "lod/acuity.h"
#include "lod/line_of_sight.h"

enum { LEVEL_H, LEVEL_M, LEVEL_L, CENTRE_TILE = 4, MOST_WINDOWS = MOST_LEVELS + 10 };

typedef struct {
    Area centre;   // in height samples; where the grid wraps, it may be a turn outside
    int32_t level; // nothing outside the centre is as fine as this
    // In row order, as in Demand: the level is the whole part, and the fraction sets the tile's
    // bound.
    double coarsest[9];
} Window;

typedef struct {
    int32_t count;
    Window nested[MOST_WINDOWS]; // innermost first; there is at least one
} Windows;

// These two add to `windows`.
// In flight, `previous` makes a tile's edge slide in later than it slid out. It may be NULL.
void windows_fit(Windows *windows, const Culler *culler, Tree tree, const LineOfSight *line,
                 const Demands *demands, double slack, const Windows *previous);
// The papers' one window: round the focus, with tiles as wide as the view and the settings' levels.
void windows_force(Windows *windows, const TerrainInfo *info, const View *view, Tree tree,
                   const LineOfSight *line);

Area window_tile(const Window *window, int32_t index);
int32_t window_tile_level(const TerrainInfo *info, Tree tree, const Window *window, int32_t index);
// The tiles that a node has ground in, a bit each, and whether it has some beyond them.
enum { BEYOND_TILES = 512 };
uint32_t window_tiles_under(const TerrainInfo *info, const Window *window, Node node);
// As in Demand, for the finest ground in a node.
double windows_coarsest(const TerrainInfo *info, const Windows *windows, Node node);
// The innermost whose centre holds the point.
int32_t windows_holding(const TerrainInfo *info, const Windows *windows, GridPoint point);
// A forced window, for the stitcher. `coarser` is added to its levels.
TilePattern window_pattern(const Window *window, const ViewSettings *settings, int32_t coarser);
