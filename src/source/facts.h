// A layer's index: what can be known of a block before reading it. It comes in pages of 8x8 blocks,
// so that a reader takes only the pieces it needs.
#pragma once

#include "imagery/classifier.h"
#include "source/terrain_info.h"

enum {
    PAGE_SIDE = 8,
    RANGE_SIDE = 8, // a height block keeps the range of each of 8x8 parts
    RANGE_SAMPLES = BLOCK_SIZE / RANGE_SIDE,
};

// Of a level-0 block of imagery. A coarser block has the commonest class of the four under it.
typedef struct {
    uint8_t kind;             // a TextureClass
    uint8_t sharp_edges;      // in 255ths
    uint16_t colour_variance; // in 65535ths
} Appearance;

// Values are in stored units, and describe the full-resolution samples under the block.
typedef struct {
    uint64_t offset; // where the source keeps the block
    uint32_t size;   // 0 if every coefficient is zero: there is nothing to read
    uint32_t checksum;
    int32_t low, high;
    float detail_rms;  // the error left by dropping this block and every finer one under it
    float detail_peak; // the largest coefficient among them
    // Heights only: 255ths of low..high, rounded outwards.
    uint8_t ranges[RANGE_SIDE * RANGE_SIDE][2];
    Appearance appearance; // imagery only
} BlockFacts;

typedef struct {
    BlockFacts facts[PAGE_SIDE * PAGE_SIDE];
} IndexPage;

// A page is named by its first block.
BlockId index_page_of(BlockId block);
// The blocks that a page describes.
Rect index_page_blocks(const Pyramid *pyramid, BlockId page);
// A block's place among its page's facts.
int32_t index_slot(BlockId block);
