// Turns wishes into reads from a source, and puts what comes into the block cache.
// Only the render loop calls these. None of them waits.
#pragma once

#include "lod/planner.h"
#include "source/source.h"
#include "stream/block_cache.h"
#include "stream/workers.h"

typedef struct Fetcher Fetcher;

// The pages that the source already holds are in the cache at once.
Fetcher *fetcher_create(const Source *source, BlockCache *cache, Workers *workers);
// After the workers have finished and been collected.
void fetcher_destroy(Fetcher *fetcher);

// Sends for the missing pages, and for the plan's missing blocks, most urgent first. Only a few are
// in flight at once, so a block that stops being wanted is never asked for. Returns whether nothing
// more is to come.
bool fetcher_load(Fetcher *fetcher, const PageWishes *pages, const Plan *plan);
// Of all a node's blocks together; never LOAD_UNSENT.
LoadState fetcher_node_state(Fetcher *fetcher, Tree tree, Node node);
// Rises whenever the index has changed, so that a plan may come out differently.
uint64_t fetcher_index_version(const Fetcher *fetcher);
// As TerrainIndex takes them.
const Map *fetcher_pictures(const Fetcher *fetcher);
// Has what failed tried again.
void fetcher_retry(Fetcher *fetcher);
