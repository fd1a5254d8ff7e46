#include "pack/pack.h"

#include "base/jobs.h"
#include "pack/block_codec.h"

enum { INDEX_HEAD_BYTES = 20 << 10 };

typedef struct {
    Pack *pack;
    Error errors[LAYER_COUNT];
} Opening;

static PackFile index_file(const Pack *pack, LayerId layer)
{
    return (PackFile){layer_index_file(layer), index_size(&pack->manifest, layer)};
}

static void open_layer(void *context, int32_t index, int32_t worker)
{
    (void)worker;
    Opening *opening = context;
    Pack *pack = opening->pack;
    const LayerId layer = (LayerId)index;
    if (!pack->manifest.layers[layer].present)
        return;
    const PackFile file = index_file(pack, layer);
    Bytes *head = &pack->index_heads[layer];
    head->count = min_size(file.size, INDEX_HEAD_BYTES);
    head->items = NEW(uint8_t, head->count);
    const BlockId root = {pack->manifest.layers[layer].pyramid.levels, 0, 0};
    IndexPage page;
    Error *error = &opening->errors[layer];
    if (pack->source->read(pack->source, file, (ByteRange){0, head->count}, head->items, error) &&
        pack_read_page(pack, layer, root, &page, error))
        pack_read_block(pack, kernels_select(false), layer, root, page.facts, &pack->roots[layer],
                        error);
}

Pack *pack_open_source(Source *source, const char *name, Error *error)
{
    Pack *pack = NEW_ZEROED(Pack, 1);
    pack->source = source;
    pack->name = text_format("%s", name);
    Bytes text = {0};
    bool ok = source->read_manifest(source, &text, error) &&
              manifest_parse(text.items, text.count, &pack->manifest, error);
    free(text.items);
    Opening opening = {.pack = pack};
    if (ok)
        parallel_for(source->useful_readers, LAYER_COUNT, open_layer, &opening);
    for (int32_t layer = 0; ok && layer < LAYER_COUNT; layer++)
        if (!(ok = opening.errors[layer].status == STATUS_DONE))
            *error = opening.errors[layer];
    if (ok)
        return pack;
    error_prefix(error, "%s", name);
    pack_close(pack);
    return NULL;
}

Pack *pack_open(const char *location, Error *error)
{
    char *name = is_url(location) ? url_for_messages(location) : text_format("%s", location);
    Source *source = (is_url(location) ? http_source_open : folder_source_open)(location, error);
    if (!source)
        error_prefix(error, "%s", name);
    Pack *pack = source ? pack_open_source(source, name, error) : NULL;
    free(name);
    return pack;
}

void pack_close(Pack *pack)
{
    if (!pack)
        return;
    for (int32_t layer = 0; layer < LAYER_COUNT; layer++) {
        free(pack->index_heads[layer].items);
        free(pack->roots[layer]);
    }
    pack->source->close(pack->source);
    free(pack->name);
    free(pack);
}

// Bytes that do not match the manifest may be sound ones of a newer pack. Returns false.
static bool check_for_replacement(const Pack *pack, Error *error)
{
    Source *source = pack->source;
    if (source->is_remote && !source->replaced) {
        Bytes text = {0};
        Manifest *current = NEW(Manifest, 1);
        Error ignored;
        if (source->read_manifest(source, &text, &ignored) &&
            manifest_parse(text.items, text.count, current, &ignored))
            for (int32_t layer = 0; layer < LAYER_COUNT; layer++)
                if (current->layers[layer].digest != pack->manifest.layers[layer].digest)
                    source->replaced = true;
        free(current);
        free(text.items);
    }
    return source->replaced &&
           FAIL(error, "the pack was replaced on the server while it was open; open it again");
}

static bool read_range(const Pack *pack, PackFile file, ByteRange range, uint8_t *out, Error *error)
{
    return pack->source->read(pack->source, file, range, out, error) ||
           (pack->source->size_differs && check_for_replacement(pack, error));
}

bool pack_holds_page(const Pack *pack, LayerId layer, BlockId page)
{
    const ByteRange range = index_page_range(&pack->manifest, layer, page);
    return range.offset + range.size <= pack->index_heads[layer].count;
}

bool pack_read_page(const Pack *pack, LayerId layer, BlockId id, IndexPage *page, Error *error)
{
    const ByteRange range = index_page_range(&pack->manifest, layer, id);
    const Bytes *head = &pack->index_heads[layer];
    const size_t held =
        range.offset < head->count ? min_size(head->count - range.offset, range.size) : 0;
    uint8_t *data = NEW(uint8_t, range.size);
    if (held)
        memcpy(data, head->items + range.offset, held);
    const ByteRange rest = {range.offset + held, range.size - held};
    const bool ok =
        (rest.size == 0 || read_range(pack, index_file(pack, layer), rest, data + held, error)) &&
        (index_page_parse(&pack->manifest, layer, id, data, page, error) ||
         check_for_replacement(pack, error));
    free(data);
    return ok;
}

bool pack_read_packets(const Pack *pack, LayerId layer, ByteRange range, uint8_t *out, Error *error)
{
    return read_range(pack, (PackFile){layer_file(layer), pack->manifest.layers[layer].bytes},
                      range, out, error);
}

Block *pack_decode(const Pack *pack, const Kernels *kernels, LayerId layer, BlockId id,
                   const BlockFacts *facts, const uint8_t *packets, Error *error)
{
    Block *block = NULL;
    if (bytes_checksum(0, packets, facts->size) == facts->checksum)
        block =
            block_decode(kernels, &pack->manifest.layers[layer], id, packets, facts->size, error);
    else
        error_set(error, STATUS_FAILED, "a block's checksum does not match");
    if (!block) {
        error_prefix(error, "%s is damaged at byte %llu", layer_file(layer),
                     (unsigned long long)facts->offset);
        check_for_replacement(pack, error);
    }
    return block;
}

bool pack_read_block(const Pack *pack, const Kernels *kernels, LayerId layer, BlockId id,
                     const BlockFacts *facts, Block **block, Error *error)
{
    *block = NULL;
    if (facts->size == 0)
        return true;
    uint8_t *packets = NEW(uint8_t, facts->size);
    if (pack_read_packets(pack, layer, (ByteRange){facts->offset, facts->size}, packets, error))
        *block = pack_decode(pack, kernels, layer, id, facts, packets, error);
    free(packets);
    return *block != NULL;
}

uint64_t block_key(LayerId layer, BlockId id)
{
    return (uint64_t)layer << 56 | (uint64_t)(id.level + 8) << 48 |
           (uint64_t)(id.y & 0xffffff) << 24 | (uint64_t)(id.x & 0xffffff);
}
