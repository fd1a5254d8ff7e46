// The .idx file of a layer. Its pages lie coarsest level first.
#pragma once

#include "base/bytes.h"
#include "source/facts.h"
#include "source/pack/manifest.h"

enum { MOST_BLOCK_BYTES = 1 << 20 };

typedef struct {
    uint64_t offset;
    size_t size;
} ByteRange;

// Pages side by side that a sparse index holds.
typedef struct {
    BlockId first;
    int32_t pages;
    uint64_t offset; // set by parsing
} PageRun;

// In the file's order. Only a sparse index has one.
typedef LIST(PageRun) IndexDirectory;

// Its size is 0 if a sparse index leaves the page out.
ByteRange index_page_range(const Manifest *manifest, LayerId layer, const IndexDirectory *directory,
                           BlockId page);
uint64_t index_size(const Manifest *manifest, LayerId layer);
// Of a block far from any data: it has no detail, and may have any of the terrain's heights.
BlockFacts index_absent_facts(const Manifest *manifest, LayerId layer);
void index_page_of_absent(const Manifest *manifest, LayerId layer, IndexPage *page);

// `offset` is the page's place in the file.
void index_page_append(const Manifest *manifest, LayerId layer, BlockId id, uint64_t offset,
                       const IndexPage *page, Bytes *out);
// `data` holds the page's whole range, and may be anything.
bool index_page_parse(const Manifest *manifest, LayerId layer, BlockId id, ByteRange range,
                      const uint8_t *data, IndexPage *page, Error *error);

// Pages are added in the file's order, each any number of times.
void index_directory_add(IndexDirectory *directory, BlockId page);
void index_directory_append(const Manifest *manifest, LayerId layer,
                            const IndexDirectory *directory, Bytes *out);
// The bytes that it takes at the start of the file.
size_t index_directory_size(const Manifest *manifest, LayerId layer);
// `data` has that many, and may be anything. The caller frees the items, even on failure.
bool index_directory_parse(const Manifest *manifest, LayerId layer, const uint8_t *data,
                           IndexDirectory *directory, Error *error);
