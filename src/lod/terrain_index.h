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

typedef struct {
    const TerrainInfo *info;
    const Map *pages; // by block_key: an IndexPage, or NULL for one that cannot be had
    PageWishes *wishes;
} TerrainIndex;

// NULL if the block's page is not there.
const BlockFacts *index_facts(const TerrainIndex *index, LayerId layer, BlockId id);
// Under a block of heights; true until that is known.
bool index_may_have_voids(const TerrainIndex *index, BlockId id);
// Whether there can be anything finer than a node.
bool index_may_refine(const TerrainIndex *index, Tree tree, Node node);
void page_wishes_free(PageWishes *wishes);
