// Holds a layer's packets as they are coded, finest first and in no set order, and then writes them
// out as a .jp2 file, coarsest first, with its index.
#pragma once

#include "source/pack/index.h"

typedef struct {
    BlockFacts facts; // the spool fills in offset, size and checksum
    uint32_t packet_sizes[MOST_COMPONENTS];
    int32_t (*parts)[2]; // heights only: the range of each part; the spool frees it
    uint64_t spooled_at;
} Record;

typedef struct Spool Spool;

// The spool's own file has no name, so nothing is left behind however the process ends.
Spool *spool_create(const char *folder, const Pyramid *pyramid, Error *error);
void spool_destroy(Spool *spool);

Record *spool_record(const Spool *spool, BlockId id);
// Keeps a block's packets. Workers may call at once, for different blocks.
bool spool_add(Spool *spool, BlockId id, const Bytes *packets, Error *error);

// Writes the layer's two files into the folder, and enters the layer in the manifest.
bool spool_write_layer(Spool *spool, Manifest *manifest, LayerId layer, const Bytes *geotiff,
                       Error *error);
