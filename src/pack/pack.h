// An open pack. Nothing in it changes after opening, so any thread may read through it.
#pragma once

#include "pack/source.h"

typedef struct {
    Manifest manifest;
    Source *source;
    char *name; // for messages
    // The start of each index, which holds the coarse levels, and for most packs all of them.
    Bytes index_heads[LAYER_COUNT];
    Block *roots[LAYER_COUNT]; // NULL stands for zeros
} Pack;

// Opens a folder, or the http(s) URL of one. NULL on failure.
Pack *pack_open(const char *location, Error *error);
// Takes over the source, even on failure.
Pack *pack_open_source(Source *source, const char *name, Error *error);
void pack_close(Pack *pack);

// Whether pack_read_page can answer without reading.
bool pack_holds_page(const Pack *pack, LayerId layer, BlockId page);
bool pack_read_page(const Pack *pack, LayerId layer, BlockId id, IndexPage *page, Error *error);
bool pack_read_packets(const Pack *pack, LayerId layer, ByteRange range, uint8_t *out,
                       Error *error);
// Checks and decodes packets that have been read. NULL on failure; free() the block.
Block *pack_decode(const Pack *pack, const Kernels *kernels, LayerId layer, BlockId id,
                   const BlockFacts *facts, const uint8_t *packets, Error *error);
// Reads and decodes. `*block` is NULL for a block of zeros.
bool pack_read_block(const Pack *pack, const Kernels *kernels, LayerId layer, BlockId id,
                     const BlockFacts *facts, Block **block, Error *error);

// A key for maps; `id.level` may be as low as -8.
uint64_t block_key(LayerId layer, BlockId id);
