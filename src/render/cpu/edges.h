// What is drawn along edges: a wireframe's lines, and the smoothing of silhouettes.
#pragma once

#include "render/cpu/tile.h"

// The chunk's edges as lines, into the tile's depths, owners and facets.
void edges_draw_wires(const Pass *pass, const Chunk *chunk, Tile *tile);
// Where an edge passes between two shaded pixels and hides what is behind, the pixel that it cuts
// takes its share of the other's colour. No other colour comes in, so no background can.
void edges_smooth(const Pass *pass, Tile *tile);
