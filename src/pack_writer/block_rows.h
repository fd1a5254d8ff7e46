// Reads a layer's coded blocks back from its units, in the order of a pack's files.
#pragma once

#include "pack_writer/unit.h"

typedef struct {
    BlockId id;
    Entry entry;
    const Stage *stage;
    const Rect *unit; // NULL if none holds it
} CodedBlock;

typedef LIST(CodedBlock) CodedBlocks;

// Is given the blocks of one row of pages, in row order, and may change them.
typedef bool RowUser(void *context, CodedBlock *blocks, size_t count, Error *error);

// Goes from the root down. Blocks that no unit holds have the facts of `absent`, or are left out if
// that is NULL.
bool block_rows_visit(const Stage *stages, const BlockFacts *absent, RowUser *use, void *context,
                      Error *error);

// Keeps the last unit's file open. Zero has none.
typedef struct {
    const Rect *unit;
    char *path;
    int descriptor;
} PacketReader;

// Reads and checks the packets of a block whose size is not 0.
bool packet_reader_read(PacketReader *reader, const CodedBlock *block, uint8_t *packets,
                        Error *error);
void packet_reader_close(PacketReader *reader);
