// Web tiles have no index. A page of facts is estimated from the one picture, three levels coarser,
// that covers the same ground.
#pragma once

#include "source/facts.h"

enum { PAGE_LEVELS = 3 };

// The samples of a picture that lie over the ground, counted from the picture's corner.
Rect picture_ground(const TerrainInfo *info, LayerId layer, BlockId id);
// The picture that a page is made from.
BlockId picture_facts_source(const TerrainInfo *info, BlockId page);
// Of the heights or their mask. `heights_m` has NaN for voids, and is NULL if it is unknown.
void picture_facts_estimate(const TerrainInfo *info, LayerId layer, BlockId page,
                            const float *heights_m, IndexPage *out);
// Sets the terrain's range of heights from the lowest and highest in pictures of one level.
void picture_facts_set_range(TerrainInfo *info, int32_t level, double low_m, double high_m);
