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

ByteRange index_page_range(const Manifest *manifest, LayerId layer, BlockId page);
uint64_t index_size(const Manifest *manifest, LayerId layer);

void index_page_append(const Manifest *manifest, LayerId layer, BlockId id, const IndexPage *page,
                       Bytes *out);
// `data` holds the page's whole range, and may be anything.
bool index_page_parse(const Manifest *manifest, LayerId layer, BlockId id, const uint8_t *data,
                      IndexPage *page, Error *error);
