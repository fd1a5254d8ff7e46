// The decoded blocks and index pages that are in memory, and those on their way. It reads nothing.
// Only the render loop calls these.
#pragma once

#include "base/bytes.h"
#include "base/error.h"
#include "base/map.h"
#include "source/facts.h"

typedef enum { LOAD_UNSENT, LOAD_WAITING, LOAD_READY, LOAD_FAILED } LoadState;
typedef enum { ITEM_BLOCK, ITEM_PAGE } ItemKind;

typedef struct BlockCache BlockCache;

BlockCache *block_cache_create(void);
void block_cache_destroy(BlockCache *cache);

// Starts a round of planning. What is touched in a round is kept until the next.
void block_cache_begin_round(BlockCache *cache);
LoadState block_cache_touch(BlockCache *cache, ItemKind kind, BlockName name);
// By block_key, without touching it.
bool block_cache_holds(const BlockCache *cache, uint64_t key);
// As TerrainIndex takes them.
const Map *block_cache_pages(const BlockCache *cache);

// Marks an unsent item as waiting.
void block_cache_expect(BlockCache *cache, ItemKind kind, BlockName name);
// Whether the present round has touched a waiting block.
bool block_cache_is_wanted(const BlockCache *cache, BlockName name);
// Makes a waiting block unsent again.
void block_cache_give_up(BlockCache *cache, BlockName name);
// Takes over a waiting item's Block or IndexPage, which is NULL if it is absent or there is a
// `failure`.
void block_cache_deliver(BlockCache *cache, ItemKind kind, BlockName name, void *data,
                         const Error *failure);

// Takes over a ready block's coded bytes. They outlast the block, being a tenth of its size, so
// that ground which comes back into view need not be read again.
void block_cache_keep_coded(BlockCache *cache, BlockName name, Bytes coded);
// Gives them back for an unsent block; empty if they were not kept.
Bytes block_cache_take_coded(BlockCache *cache, BlockName name);

// Keeps a ready block from eviction until unpinned. NULL stands for zeros, and is not pinned.
Block *block_cache_pin(BlockCache *cache, BlockName name);
void block_cache_unpin(BlockCache *cache, BlockName name);
// Evicts what was least recently touched, but nothing pinned or of the present round.
void block_cache_trim(BlockCache *cache, size_t budget_bytes);
size_t block_cache_bytes(const BlockCache *cache);

// How many items of the present round have failed, and the first one's reason.
int32_t block_cache_failures(const BlockCache *cache, Error *first);
// So that they are tried again. Returns whether there were any.
bool block_cache_forget_failures(BlockCache *cache);
