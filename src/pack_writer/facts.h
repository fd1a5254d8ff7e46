// Works out what the index says about each block.
#pragma once

#include "pack_writer/spool.h"

// From a level-0 block's samples. `plane` starts at the block's first sample, and includes the row
// and column after its last where the raster has them.
void facts_measure_ranges(Record *record, IntPlane plane, bool in_parts);
// From a block's own transformed first component.
void facts_measure_detail(Record *record, IntPlane plane);
// From a level-0 block of imagery: three planes from 0 to 255.
Appearance facts_measure_appearance(const float *rgb, Rect block);
// Once every block is measured: gives each one the facts of the finer blocks under it.
void facts_gather(const Spool *spool, const Pyramid *pyramid);
