// The source seam: a source gives a block's facts, and the block.
//
// Any number of threads may call a source at once. Reading blocks the caller; decoding only
// computes.
#pragma once

#include <stdatomic.h>

#include "base/bytes.h"
#include "base/shared_cache.h"
#include "net/http.h"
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
    // Whether read_page can answer without waiting.
    bool (*holds_page)(const Source *source, LayerId layer, BlockId page);
    // Where a picture pyramid has no such page, it fails with the error's status at STATUS_DONE.
    bool (*read_page)(const Source *source, LayerId layer, BlockId page, IndexPage *out,
                      Error *error);
    // Several blocks are of one layer and lie end to end, by their facts; or they are a picture and
    // its mask. A read that is cancelled fails with the error's status at STATUS_DONE.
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
    TerrainInfo *info;
    char *name;                // for messages
    Block *roots[LAYER_COUNT]; // NULL stands for zeros
    bool is_remote;
    int32_t useful_readers; // how many reads are worth running at once
    SharedCache *recent;    // or NULL: blocks that region_read keeps for next time
    const Source *subject;  // or NULL: the terrain that this sets into its surroundings
    Error shortfall;        // why a layer that was asked for is left out, if one is
};

// The source's subject, or else itself. Overviews and coordinates are this one's.
const Source *source_subject(const Source *source);

// Puts its name before the error, unless that names where it came from, as a tile's does.
void source_name_error(const Source *source, Error *error);

// Reads and decodes. `*block` is NULL for a block of zeros, or an absent one.
bool source_read_block(const Source *source, const Kernels *kernels, BlockName name,
                       const BlockFacts *facts, Block **block, Error *error);
// The same, for a read that may be cancelled.
bool source_finish_read(const Source *source, const Kernels *kernels, BlockRead *read,
                        Error *error);
// NULL is allowed.
void source_close(Source *source);
