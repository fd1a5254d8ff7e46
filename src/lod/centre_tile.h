// Where a window's centre tile lies.
#pragma once

#include "lod/acuity.h"
#include "lod/line_of_sight.h"

// A square on the ground, in whole blocks of the level, that holds the eye and the ground that
// needs that level. `previous` is the tile of the last plan in flight, or NULL.
Area centre_tile_fit(const TerrainInfo *info, Tree tree, const LineOfSight *line,
                     const Demands *demands, int32_t level, const Area *previous);
