// Works out what the index says about each block.
#pragma once

#include "source/facts.h"

// The lowest and highest sample in each part of a block of heights. A part that lies beyond the
// raster has its low above its high.
typedef struct {
    int32_t parts[RANGE_SIDE * RANGE_SIDE][2];
} Ranges;

// All that a block passes on to the one above it.
typedef struct {
    BlockFacts facts;
    Ranges ranges;
} Summary;

// From a level-0 block's samples. `plane` starts at the block's first sample, and includes the row
// and column after its last where the raster has them. `ranges` is NULL except for heights.
void facts_measure_ranges(BlockFacts *facts, Ranges *ranges, IntPlane plane);
// From a block's own transformed first component.
void facts_measure_detail(BlockFacts *facts, IntPlane plane);
// From a level-0 block of imagery: three planes from 0 to 255.
Appearance facts_measure_appearance(const float *rgb, Rect block);
// With the block's own range in every part.
Summary facts_of_even_block(const BlockFacts *facts);

// The blocks of the next finer level that lie under one.
Rect facts_children(const Pyramid *pyramid, BlockId id);
// Adds the facts of those, given in row order, to a block's own detail.
void facts_inherit(const Pyramid *pyramid, BlockId id, const Summary *children, BlockFacts *facts,
                   Ranges *ranges);
// Rounds the parts' ranges into the facts.
void facts_set_ranges(BlockFacts *facts, const Ranges *ranges);
