// The 3x3 window round the focus, and the ever larger ones round that. Each tile has a level, which
// says how fine its ground may get; a window has at most three: H, M and L.
#pragma once

#include "lod/bounds.h"

enum { LEVEL_H, LEVEL_M, LEVEL_L, MOST_WINDOWS = 32 };

// In height samples and node levels.
typedef struct {
    int32_t x, y, tile;
    int32_t levels[3];
    int32_t tile_levels[9]; // in row order
} Window;

typedef struct {
    GridPoint focus; // where the line of sight meets the ground, or else the ground nearest the eye
    double focus_distance_m;
    int32_t count;
    Window nested[MOST_WINDOWS]; // innermost first; the last covers all the ground
} Windows;

Windows windows_place(const TerrainIndex *index, const Camera *camera,
                      const ViewSettings *settings);

Rect window_tile_samples(const Window *window, int32_t index);
// The smallest window that holds all these samples.
int32_t windows_around(const Windows *windows, Rect samples);
// The finest level among a window's tiles that overlap the samples.
int32_t window_finest_level(const Window *window, Rect samples);

// The innermost window with the look's forced levels, in height samples. `coarser` is added to
// them.
TilePattern windows_pattern(const Windows *windows, const ViewSettings *settings, int32_t coarser);
