// The source seam: a source gives a block's facts, and the block.
//
// Any number of threads may call a source at once. Reading blocks the caller; decoding only
// computes.
#pragma once

#include <stdatomic.h>

#include "base/bytes.h"
#include "base/shared_cache.h"
#include "source/facts.h"

typedef struct Source Source;

// One block on its way from a source.
typedef struct {
    BlockName name;
    BlockFacts facts;
    const atomic_bool *cancelled; // or NULL; once it is set, the read may fail early
    // Once it is read, one of these. The caller frees the first two.
    Bytes coded;
    Block *block; // from a source that has had to decode it already
    bool absent;  // a picture pyramid has no such block, nor any under it
} BlockRead;

typedef struct {
    uint64_t bytes, requests;
} Traffic;

typedef struct {
    // Whether read_page can answer without waiting.
    bool (*holds_page)(const Source *source, LayerId layer, BlockId page);
    bool (*read_page)(const Source *source, LayerId layer, BlockId page, IndexPage *out,
                      Error *error);
    // Several blocks are of one layer and lie end to end, by their facts.
    bool (*read_blocks)(const Source *source, BlockRead *const *reads, size_t count, Error *error);
    // Of `coded` bytes. NULL on failure; free() the block.
    Block *(*decode)(const Source *source, const Kernels *kernels, const BlockRead *read,
                     Error *error);
    // While it is set, reads that are waiting fail soon.
    void (*abandon)(const Source *source, bool abandoned);
    Traffic (*traffic)(const Source *source);
    void (*close)(Source *source);
} SourceMethods;

// An implementation has this as its first member. Nothing in it changes after opening.
struct Source {
    const SourceMethods *methods;
    const TerrainInfo *info;
    char *name;                // for messages
    Block *roots[LAYER_COUNT]; // NULL stands for zeros
    bool is_remote;
    int32_t useful_readers; // how many reads are worth running at once
    SharedCache *recent;    // or NULL: blocks that region_read keeps for next time
};

// Reads and decodes. `*block` is NULL for a block of zeros, or an absent one.
bool source_read_block(const Source *source, const Kernels *kernels, BlockName name,
                       const BlockFacts *facts, Block **block, Error *error);
// NULL is allowed.
void source_close(Source *source);
