#include "source/pack/index.h"

enum {
    COMMON_RECORD_BYTES = 32,
    RANGES_BYTES = 2 * RANGE_SIDE * RANGE_SIDE,
    APPEARANCE_BYTES = 4,
    CHECKSUM_BYTES = 4
};

static uint64_t record_bytes(LayerId layer)
{
    static const uint64_t own[LAYER_COUNT] = {
        [LAYER_HEIGHT] = RANGES_BYTES, [LAYER_IMAGERY] = APPEARANCE_BYTES};
    return COMMON_RECORD_BYTES + own[layer];
}

// The size of the pages that describe a width x height group of blocks.
static uint64_t pages_bytes(LayerId layer, int32_t width, int32_t height)
{
    return (uint64_t)width * (uint64_t)height * record_bytes(layer) +
           (uint64_t)divide_up(width, PAGE_SIDE) * (uint64_t)divide_up(height, PAGE_SIDE) *
               CHECKSUM_BYTES;
}

static uint64_t level_start(const Pyramid *pyramid, LayerId layer, int32_t level)
{
    uint64_t offset = 0;
    for (int32_t coarser = pyramid->levels; coarser > level; coarser--) {
        const Rect blocks = pyramid_blocks(pyramid, coarser);
        offset += pages_bytes(layer, blocks.width, blocks.height);
    }
    return offset;
}

ByteRange index_page_range(const Manifest *manifest, LayerId layer, BlockId page)
{
    const Pyramid *pyramid = &manifest->info.layers[layer].pyramid;
    const Rect own = index_page_blocks(pyramid, page);
    return (ByteRange){level_start(pyramid, layer, page.level) +
                           pages_bytes(layer, pyramid_blocks(pyramid, page.level).width, page.y) +
                           pages_bytes(layer, page.x, own.height),
                       pages_bytes(layer, own.width, own.height)};
}

uint64_t index_size(const Manifest *manifest, LayerId layer)
{
    return level_start(&manifest->info.layers[layer].pyramid, layer, -1);
}

// The seed differs by pack and by place, so a sound page from anywhere else does not pass.
static uint32_t page_checksum(const Manifest *manifest, LayerId layer, BlockId id,
                              const uint8_t *records)
{
    const ByteRange range = index_page_range(manifest, layer, id);
    return bytes_checksum(manifest->digests[layer] + (uint32_t)range.offset, records,
                          range.size - CHECKSUM_BYTES);
}

void index_page_append(const Manifest *manifest, LayerId layer, BlockId id, const IndexPage *page,
                       Bytes *out)
{
    const Rect blocks = index_page_blocks(&manifest->info.layers[layer].pyramid, id);
    const size_t start = out->count;
    for (int32_t i = 0; i < blocks.width * blocks.height; i++) {
        const BlockFacts *facts = &page->facts[at(i % blocks.width, i / blocks.width, PAGE_SIDE)];
        bytes_append_le(out, facts->offset, 8);
        bytes_append_le(out, facts->size, 4);
        bytes_append_le(out, facts->checksum, 4);
        bytes_append_le(out, (uint32_t)facts->low, 4);
        bytes_append_le(out, (uint32_t)facts->high, 4);
        bytes_append_float_le(out, facts->detail_rms);
        bytes_append_float_le(out, facts->detail_peak);
        if (layer == LAYER_HEIGHT)
            bytes_append(out, facts->ranges, RANGES_BYTES);
        if (layer == LAYER_IMAGERY) {
            bytes_append_le(out, facts->appearance.kind, 1);
            bytes_append_le(out, facts->appearance.sharp_edges, 1);
            bytes_append_le(out, facts->appearance.colour_variance, 2);
        }
    }
    bytes_append_le(out, page_checksum(manifest, layer, id, out->items + start), CHECKSUM_BYTES);
}

static bool is_possible(const BlockFacts *facts, const Layer *layer)
{
    const int32_t most = 1 << layer->bits;
    return facts->size <= MOST_BLOCK_BYTES && facts->offset <= layer->bytes &&
           facts->size <= layer->bytes - facts->offset && -most <= facts->low &&
           facts->low <= facts->high && facts->high <= most && facts->detail_rms >= 0 &&
           facts->detail_peak >= 0 && facts->appearance.kind < CLASS_COUNT &&
           isfinite(facts->detail_rms + facts->detail_peak);
}

bool index_page_parse(const Manifest *manifest, LayerId layer, BlockId id, const uint8_t *data,
                      IndexPage *page, Error *error)
{
    const Rect blocks = index_page_blocks(&manifest->info.layers[layer].pyramid, id);
    const ByteRange range = index_page_range(manifest, layer, id);
    bool ok = bytes_read_le(data + range.size - CHECKSUM_BYTES, CHECKSUM_BYTES) ==
              page_checksum(manifest, layer, id, data);
    memset(page, 0, sizeof *page);
    for (int32_t i = 0; ok && i < blocks.width * blocks.height; i++, data += record_bytes(layer)) {
        BlockFacts *facts = &page->facts[at(i % blocks.width, i / blocks.width, PAGE_SIDE)];
        facts->offset = bytes_read_le(data, 8);
        facts->size = (uint32_t)bytes_read_le(data + 8, 4);
        facts->checksum = (uint32_t)bytes_read_le(data + 12, 4);
        facts->low = (int32_t)bytes_read_le(data + 16, 4);
        facts->high = (int32_t)bytes_read_le(data + 20, 4);
        facts->detail_rms = bytes_read_float_le(data + 24);
        facts->detail_peak = bytes_read_float_le(data + 28);
        const uint8_t *own = data + COMMON_RECORD_BYTES;
        if (layer == LAYER_HEIGHT)
            memcpy(facts->ranges, own, RANGES_BYTES);
        if (layer == LAYER_IMAGERY)
            facts->appearance = (Appearance){own[0], own[1], (uint16_t)bytes_read_le(own + 2, 2)};
        ok = is_possible(facts, &manifest->info.layers[layer]);
    }
    return ok || FAIL(error, "%s is damaged at byte %llu", layer_index_file(layer),
                      (unsigned long long)range.offset);
}
