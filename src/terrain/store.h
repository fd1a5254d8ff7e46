// The cache of decoded blocks and index pages, and the loading that fills it.
// Only the render loop calls these. None of them waits.
#pragma once

#include "terrain/crew.h"
#include "terrain/plan.h"

typedef enum { LOAD_WAITING, LOAD_READY, LOAD_FAILED } LoadState;

typedef struct Store Store;

Store *store_create(const Pack *pack, Crew *crew);
// After the crew has finished and been collected.
void store_destroy(Store *store);

// Starts a round of planning. Pages asked for through the catalogue are sent for, and kept.
Catalogue store_begin_plan(Store *store);
// Whether a page has come or failed since then, so that the plan may now come out differently.
bool store_knows_more(const Store *store);

// Sends for the plan's missing blocks, most urgent first. Only a few are in flight at once, so a
// block that stops being wanted is never asked for. Returns whether nothing more is to come.
bool store_load(Store *store, const Plan *plan);
LoadState store_node_state(Store *store, Tree tree, Node node);

// Keeps a ready block from eviction until unpinned. NULL stands for zeros.
Block *store_pin(Store *store, BlockName name);
void store_unpin(Store *store, BlockName name);
// Evicts what was least recently wanted, but nothing pinned or in the present plan.
void store_trim(Store *store, size_t budget_bytes);
size_t store_bytes(const Store *store);

// How many reads that the present plan needs have failed, and the first one's reason.
int32_t store_failures(const Store *store, Error *first);
// Forgets failures, so that they are tried again.
void store_retry(Store *store);
