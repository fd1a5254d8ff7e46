// The part of a terrain's index that has arrived. Looking something up reads nothing: it notes the
// page as a wish, for whoever does the loading.
#pragma once

#include "lod/node.h"
#include "source/facts.h"

// Zero is empty.
typedef struct {
    LIST(BlockName) pages; // in the order of their first use
    Map noted;
    int32_t unanswered; // look-ups of pages that have neither come nor failed
} PageWishes;

typedef enum { PRESENCE_UNKNOWN, PRESENCE_FOUND, PRESENCE_ABSENT } Presence;

typedef struct {
    const TerrainInfo *info;
    const Map *pages; // by block_key: an IndexPage, or NULL for one that cannot be had
    PageWishes *wishes;
    const Map *pictures; // or NULL; by block_key, the Presence of those that have been read
} TerrainIndex;

// NULL if the block's page is not there.
const BlockFacts *index_facts(const TerrainIndex *index, LayerId layer, BlockId id);
// Under a block of heights; true until that is known.
bool index_may_have_voids(const TerrainIndex *index, BlockId id);
// Whether there can be anything finer than a node. Among pictures, it is false until the facts that
// bound its children are in.
bool index_may_refine(const TerrainIndex *index, Tree tree, Node node);
// A subband is always found. A picture is absent if its parent is.
Presence block_presence(const TerrainInfo *info, const Map *pictures, BlockName name);
// Found if any of its blocks is, and absent if all are.
Presence index_presence(const TerrainIndex *index, Tree tree, Node node);
// Whether its children are likely enough to exist that they may be asked for.
bool index_may_ask_below(const TerrainIndex *index, Tree tree, Node node);
void page_wishes_free(PageWishes *wishes);
