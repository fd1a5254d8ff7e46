#include "source/pack/index.h"

enum {
    COMMON_RECORD_BYTES = 32,
    RANGES_BYTES = 2 * RANGE_SIDE * RANGE_SIDE,
    APPEARANCE_BYTES = 4,
    CHECKSUM_BYTES = 4,
    RUN_BYTES = 8,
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

// Rises through the file.
static uint64_t page_order(BlockId page)
{
    return (uint64_t)(MOST_LEVELS - page.level) << 48 | (uint64_t)page.y << 24 | (uint64_t)page.x;
}

// The last run that starts no later than the page; NULL if it does not reach it.
static const PageRun *find_run(const IndexDirectory *directory, BlockId page)
{
    size_t low = 0, high = directory->count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (page_order(directory->items[middle].first) <= page_order(page))
            low = middle + 1;
        else
            high = middle;
    }
    const PageRun *run = low ? &directory->items[low - 1] : NULL;
    return run && page_order(page) - page_order(run->first) < (uint64_t)run->pages * PAGE_SIDE
               ? run
               : NULL;
}

ByteRange index_page_range(const Manifest *manifest, LayerId layer, const IndexDirectory *directory,
                           BlockId page)
{
    const Pyramid *pyramid = &manifest->info.layers[layer].pyramid;
    const Rect own = index_page_blocks(pyramid, page);
    if (manifest->is_sparse) {
        const PageRun *run = find_run(directory, page);
        return run ? (ByteRange){run->offset +
                                     pages_bytes(layer, page.x - run->first.x, own.height),
                                 pages_bytes(layer, own.width, own.height)}
                   : (ByteRange){0};
    }
    return (ByteRange){level_start(pyramid, layer, page.level) +
                           pages_bytes(layer, pyramid_blocks(pyramid, page.level).width, page.y) +
                           pages_bytes(layer, page.x, own.height),
                       pages_bytes(layer, own.width, own.height)};
}

uint64_t index_size(const Manifest *manifest, LayerId layer)
{
    return manifest->is_sparse ? manifest->indexes[layer].bytes
                               : level_start(&manifest->info.layers[layer].pyramid, layer, -1);
}

BlockFacts index_absent_facts(const Manifest *manifest, LayerId layer)
{
    const TerrainInfo *info = &manifest->info;
    if (layer == LAYER_IMAGERY)
        return (BlockFacts){0};
    if (layer != LAYER_HEIGHT)
        return (BlockFacts){.low = STORED_NO_DATA, .high = STORED_NO_DATA};
    int32_t stored[2];
    for (size_t end = 0; end < 2; end++)
        stored[end] = (int32_t)lrint(
            clamp((info->height_range_m[end] - info->height_offset) / info->height_scale,
                  -(1 << MOST_HEIGHT_BITS), 1 << MOST_HEIGHT_BITS));
    BlockFacts facts = {.low = stored[0], .high = stored[1]};
    for (size_t i = 0; i < COUNT_OF(facts.ranges); i++)
        facts.ranges[i][1] = UINT8_MAX;
    return facts;
}

void index_page_of_absent(const Manifest *manifest, LayerId layer, IndexPage *page)
{
    const BlockFacts absent = index_absent_facts(manifest, layer);
    for (size_t i = 0; i < COUNT_OF(page->facts); i++)
        page->facts[i] = absent;
}

// The seed differs by pack and by place, so sound bytes from anywhere else do not pass.
static uint32_t checksum_at(const Manifest *manifest, LayerId layer, uint64_t offset,
                            const uint8_t *data, size_t size)
{
    return bytes_checksum(manifest->digests[layer] + (uint32_t)offset, data, size);
}

static bool is_sealed(const Manifest *manifest, LayerId layer, ByteRange range, const uint8_t *data)
{
    const size_t size = range.size - CHECKSUM_BYTES;
    return bytes_read_le(data + size, CHECKSUM_BYTES) ==
           checksum_at(manifest, layer, range.offset, data, size);
}

void index_page_append(const Manifest *manifest, LayerId layer, BlockId id, uint64_t offset,
                       const IndexPage *page, Bytes *out)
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
    bytes_append_le(out,
                    checksum_at(manifest, layer, offset, out->items + start, out->count - start),
                    CHECKSUM_BYTES);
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

bool index_page_parse(const Manifest *manifest, LayerId layer, BlockId id, ByteRange range,
                      const uint8_t *data, IndexPage *page, Error *error)
{
    const Rect blocks = index_page_blocks(&manifest->info.layers[layer].pyramid, id);
    bool ok = is_sealed(manifest, layer, range, data);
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

void index_directory_add(IndexDirectory *directory, BlockId page)
{
    PageRun *last = directory->count ? &directory->items[directory->count - 1] : NULL;
    const uint64_t along = last ? (page_order(page) - page_order(last->first)) / PAGE_SIDE : 0;
    if (last && along <= (uint64_t)last->pages)
        last->pages = (int32_t)along + 1;
    else
        LIST_PUSH(*directory, (PageRun){.first = page, .pages = 1});
}

void index_directory_append(const Manifest *manifest, LayerId layer,
                            const IndexDirectory *directory, Bytes *out)
{
    const size_t start = out->count;
    for (size_t i = 0; i < directory->count; i++) {
        const PageRun *run = &directory->items[i];
        const int32_t fields[] = {run->first.level, run->first.y / PAGE_SIDE,
                                  run->first.x / PAGE_SIDE, run->pages};
        for (size_t k = 0; k < COUNT_OF(fields); k++)
            bytes_append_le(out, (uint64_t)fields[k], 2);
    }
    bytes_append_le(
        out, checksum_at(manifest, layer, 0, LIST_RESERVE(*out, 1) + start, out->count - start),
        CHECKSUM_BYTES);
}

size_t index_directory_size(const Manifest *manifest, LayerId layer)
{
    return manifest->is_sparse ? manifest->indexes[layer].runs * RUN_BYTES + CHECKSUM_BYTES : 0;
}

bool index_directory_parse(const Manifest *manifest, LayerId layer, const uint8_t *data,
                           IndexDirectory *directory, Error *error)
{
    const Pyramid *pyramid = &manifest->info.layers[layer].pyramid;
    uint64_t offset = index_directory_size(manifest, layer), reached = 0;
    bool ok = is_sealed(manifest, layer, (ByteRange){0, offset}, data);
    for (uint64_t i = 0; ok && i < manifest->indexes[layer].runs; i++, data += RUN_BYTES) {
        const PageRun run = {{(int32_t)bytes_read_le(data, 2),
                              (int32_t)bytes_read_le(data + 4, 2) * PAGE_SIDE,
                              (int32_t)bytes_read_le(data + 2, 2) * PAGE_SIDE},
                             (int32_t)bytes_read_le(data + 6, 2),
                             offset};
        if (!(ok = run.first.level <= pyramid->levels && page_order(run.first) >= reached))
            break;
        const Rect blocks =
            rect_overlap((Rect){run.first.x, run.first.y, run.pages * PAGE_SIDE, PAGE_SIDE},
                         pyramid_blocks(pyramid, run.first.level));
        if (!(ok = !rect_is_empty(blocks) && divide_up(blocks.width, PAGE_SIDE) == run.pages))
            break;
        LIST_PUSH(*directory, run);
        offset += pages_bytes(layer, blocks.width, blocks.height);
        reached = page_order(run.first) + (uint64_t)run.pages * PAGE_SIDE;
    }
    return (ok && offset == manifest->indexes[layer].bytes) ||
           FAIL(error, "%s is damaged at byte 0", layer_index_file(layer));
}
