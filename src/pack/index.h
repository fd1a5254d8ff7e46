// A layer's index: what can be known of a block before reading it. It is cut into pages of 8x8
// blocks, coarsest level first, so that a reader takes only the pieces it needs.
#pragma once

#include "appearance/classifier.h"
#include "base/bytes.h"
#include "pack/manifest.h"

enum {
    PAGE_SIDE = 8,
    RANGE_SIDE = 8, // a height block keeps the range of each of 8x8 parts
    RANGE_SAMPLES = BLOCK_SIZE / RANGE_SIDE,
    MOST_BLOCK_BYTES = 1 << 20,
};

// Of a level-0 block of imagery. A coarser block has the commonest class of the four under it.
typedef struct {
    uint8_t kind;             // a TextureClass
    uint8_t sharp_edges;      // in 255ths
    uint16_t colour_variance; // in 65535ths
} Appearance;

// Values are in stored units, and describe the full-resolution samples under the block.
typedef struct {
    uint64_t offset; // of the block's packets in the .jp2 file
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

typedef struct {
    uint64_t offset;
    size_t size;
} ByteRange;

// A page is named by its first block.
BlockId index_page_of(BlockId block);
// The blocks that a page describes.
Rect index_page_blocks(const Pyramid *pyramid, BlockId page);
ByteRange index_page_range(const Manifest *manifest, LayerId layer, BlockId page);
uint64_t index_size(const Manifest *manifest, LayerId layer);
// A block's place among its page's facts.
int32_t index_slot(BlockId block);

void index_page_append(const Manifest *manifest, LayerId layer, BlockId id, const IndexPage *page,
                       Bytes *out);
// `data` holds the page's whole range, and may be anything.
bool index_page_parse(const Manifest *manifest, LayerId layer, BlockId id, const uint8_t *data,
                      IndexPage *page, Error *error);
