// One layer's results for one unit of work, and their file: the packets and facts of its blocks,
// and for each of its cells the coarse samples that the next stage goes on from.
//
// The files never outlive the making of a pack, so they hold the structures as they are in memory.
#pragma once

#include "base/bytes.h"
#include "pack_writer/facts.h"
#include "pack_writer/layout.h"
#include "pack_writer/workspace.h"

// The units of a layer that start at one level.
typedef struct {
    const Workspace *workspace;
    char name[48]; // of its files, which the unit's place completes
    LayerId layer;
    Pyramid pyramid;
    int32_t bits, level;
    const Layout *layout;
} Stage;

// What the pack's files need to know of a block. The offset is within the unit's file.
typedef struct {
    BlockFacts facts;
    uint32_t packet_sizes[MOST_COMPONENTS];
    uint32_t known; // samples with data, at level 0
} Entry;

typedef struct Unit Unit;

// Eight-bit layers keep their samples as int16_t.
void samples_narrow(int16_t *restrict to, const int32_t *restrict from, size_t count);
void samples_widen(int32_t *restrict to, const int16_t *restrict from, size_t count);

// The last level that a stage codes.
int32_t stage_top(const Stage *stage);
// The blocks of a level that lie in a unit.
Rect stage_blocks(const Stage *stage, Rect unit, int32_t level);
// The caller frees it.
char *unit_path(const Stage *stage, Rect unit);
bool unit_is_done(const Stage *stage, Rect unit);

// NULL on failure.
Unit *unit_create(const Stage *stage, Rect area, Error *error);
// Leaves no file, unless the unit was committed. NULL is allowed.
void unit_destroy(Unit *unit);
// Workers may call these three at once, for different blocks.
Entry *unit_entry(Unit *unit, BlockId id);
Ranges *unit_ranges(Unit *unit, BlockId id);
bool unit_add_packets(Unit *unit, BlockId id, const Bytes *packets, Error *error);
// Keeps the LL band of one of the top level's blocks.
void unit_add_coarse(Unit *unit, BlockId id, int32_t component, IntPlane low);
// Gathers the facts, from `below` too unless it is NULL, and puts the file in place. `absent` has
// the facts of a block that no unit holds.
bool unit_commit(Unit *unit, const Stage *below, const BlockFacts *absent, Error *error);

// In row order. NULL on failure; the caller frees them.
Entry *unit_read_entries(const Stage *stage, Rect unit, int32_t level, Error *error);
// The LL band of a top block in `unit`: a plane of BAND_SIZE x BAND_SIZE for each component.
bool unit_read_coarse(const Stage *stage, Rect unit, BlockId id, int32_t *planes, Error *error);
