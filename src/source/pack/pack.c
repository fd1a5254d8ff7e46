#include "source/pack/pack.h"

#include "base/jobs.h"
#include "net/url.h"
#include "source/pack/block_codec.h"

// One request's worth, which holds the coarse levels, and for most packs all of them.
enum { INDEX_HEAD_BYTES = 20 << 10 };

typedef struct {
    Source source;
    Manifest manifest;
    PackFiles *files;
    Bytes index_heads[LAYER_COUNT];
    IndexDirectory directories[LAYER_COUNT];
} Pack;

static PackFile index_file(const Pack *pack, LayerId layer)
{
    return (PackFile){layer_index_file(layer), index_size(&pack->manifest, layer)};
}

// Bytes that do not match the manifest may be sound ones of a newer pack. Returns false.
static bool check_for_replacement(const Pack *pack, Error *error)
{
    PackFiles *files = pack->files;
    for (Doubt doubt = DOUBT_BY_HEADER;
         doubt <= DOUBT_BY_QUERY && files->is_remote && !files->replaced; doubt++) {
        files->doubt = doubt;
        Bytes text = {0};
        Manifest *current = NEW(Manifest, 1);
        Error ignored;
        if (files->read_manifest(files, &text, &ignored) &&
            manifest_parse(text.items, text.count, current, &ignored))
            for (int32_t layer = 0; layer < LAYER_COUNT; layer++)
                if (current->digests[layer] != pack->manifest.digests[layer])
                    files->replaced = true;
        free(current);
        free(text.items);
    }
    const Error cause = *error;
    if (files->replaced)
        return FAIL(error, "the pack was replaced on the server while it was open; open it again");
    return files->is_remote && !files->size_differs &&
           FAIL(error, "%s, or a cache on the way holds an old " MANIFEST_FILE, cause.text);
}

static bool read_range(const Pack *pack, PackFile file, ByteRange range, uint8_t *out, Error *error)
{
    return pack->files->read(pack->files, file, range, out, error) ||
           (pack->files->size_differs && check_for_replacement(pack, error));
}

static bool holds_page(const Source *source, LayerId layer, BlockId page)
{
    const Pack *pack = (const Pack *)source;
    const ByteRange range =
        index_page_range(&pack->manifest, layer, &pack->directories[layer], page);
    return range.offset + range.size <= pack->index_heads[layer].count;
}

static bool read_page(const Source *source, LayerId layer, BlockId id, IndexPage *page,
                      Error *error)
{
    const Pack *pack = (const Pack *)source;
    const ByteRange range = index_page_range(&pack->manifest, layer, &pack->directories[layer], id);
    if (range.size == 0) {
        index_page_of_absent(&pack->manifest, layer, page);
        return true;
    }
    const Bytes *head = &pack->index_heads[layer];
    const size_t held =
        range.offset < head->count ? min_size(head->count - range.offset, range.size) : 0;
    uint8_t *data = NEW(uint8_t, range.size);
    if (held)
        memcpy(data, head->items + range.offset, held);
    const ByteRange rest = {range.offset + held, range.size - held};
    const bool ok =
        (rest.size == 0 || read_range(pack, index_file(pack, layer), rest, data + held, error)) &&
        (index_page_parse(&pack->manifest, layer, id, range, data, page, error) ||
         check_for_replacement(pack, error));
    free(data);
    return ok;
}

static bool read_blocks(const Source *source, BlockRead *const *reads, size_t count, Error *error)
{
    const LayerId layer = reads[0]->name.layer;
    const BlockFacts *first = &reads[0]->facts, *last = &reads[count - 1]->facts;
    const ByteRange range = {first->offset, last->offset + last->size - first->offset};
    const PackFile file = {manifest_data_file(&((const Pack *)source)->manifest, layer),
                           source->info->layers[layer].bytes};
    uint8_t *data = NEW(uint8_t, range.size);
    const bool ok = read_range((const Pack *)source, file, range, data, error);
    for (size_t i = 0; ok && i < count; i++)
        bytes_append(&reads[i]->coded, data + (reads[i]->facts.offset - range.offset),
                     reads[i]->facts.size);
    free(data);
    return ok;
}

static Block *decode(const Source *source, const Kernels *kernels, const BlockRead *read,
                     Error *error)
{
    const LayerId layer = read->name.layer;
    const Bytes *packets = &read->coded;
    Block *block = NULL;
    if (bytes_checksum(0, packets->items, packets->count) == read->facts.checksum)
        block = block_decode(kernels, &source->info->layers[layer], read->name.id, packets->items,
                             packets->count, error);
    else
        error_set(error, STATUS_FAILED, "a block's checksum does not match");
    if (!block) {
        error_prefix(error, "%s is damaged at byte %llu",
                     manifest_data_file(&((const Pack *)source)->manifest, layer),
                     (unsigned long long)read->facts.offset);
        check_for_replacement((const Pack *)source, error);
    }
    return block;
}

static void abandon(const Source *source, bool abandoned)
{
    ((const Pack *)source)->files->abandoned = abandoned;
}

static Traffic count_traffic(const Source *source)
{
    const PackFiles *files = ((const Pack *)source)->files;
    return (Traffic){files->bytes, files->requests};
}

static void close_pack(Source *source)
{
    Pack *pack = (Pack *)source;
    for (int32_t layer = 0; layer < LAYER_COUNT; layer++) {
        free(pack->index_heads[layer].items);
        free(pack->directories[layer].items);
    }
    pack->files->close(pack->files);
    free(pack);
}

static const SourceMethods methods = {.holds_page = holds_page,
                                      .read_page = read_page,
                                      .read_blocks = read_blocks,
                                      .decode = decode,
                                      .abandon = abandon,
                                      .traffic = count_traffic,
                                      .close = close_pack};

typedef struct {
    Pack *pack;
    Error errors[LAYER_COUNT];
} Opening;

static void open_layer(void *context, int32_t index, int32_t worker)
{
    (void)worker;
    Opening *opening = context;
    Pack *pack = opening->pack;
    const LayerId layer = (LayerId)index;
    const Layer *entry = &pack->manifest.info.layers[layer];
    if (!entry->present)
        return;
    const PackFile file = index_file(pack, layer);
    Bytes *head = &pack->index_heads[layer];
    head->count =
        min_size(file.size, index_directory_size(&pack->manifest, layer) + INDEX_HEAD_BYTES);
    head->items = NEW(uint8_t, head->count);
    const BlockName root = {layer, {entry->pyramid.levels, 0, 0}};
    IndexPage page;
    Error *error = &opening->errors[layer];
    if (read_range(pack, file, (ByteRange){0, head->count}, head->items, error) &&
        (!pack->manifest.is_sparse || index_directory_parse(&pack->manifest, layer, head->items,
                                                            &pack->directories[layer], error)) &&
        read_page(&pack->source, layer, root.id, &page, error))
        source_read_block(&pack->source, kernels_select(false), root, page.facts,
                          &pack->source.roots[layer], error);
}

static bool read_layers(Pack *pack, bool *is_pack, Error *error)
{
    PackFiles *files = pack->files;
    Bytes text = {0};
    bool ok = files->read_manifest(files, &text, error) &&
              manifest_parse(text.items, text.count, &pack->manifest, error);
    free(text.items);
    *is_pack = ok || !files->has_answered;
    Opening opening = {.pack = pack};
    if (ok)
        parallel_for(files->useful_readers, LAYER_COUNT, open_layer, &opening);
    for (int32_t layer = 0; ok && layer < LAYER_COUNT; layer++)
        if (!(ok = opening.errors[layer].status == STATUS_DONE))
            *error = opening.errors[layer];
    return ok;
}

// Leaves it as it was before its manifest was read.
static void forget_layers(Pack *pack)
{
    for (int32_t layer = 0; layer < LAYER_COUNT; layer++) {
        free(pack->index_heads[layer].items);
        free(pack->source.roots[layer]);
        free(pack->directories[layer].items);
        pack->directories[layer] = (IndexDirectory){0};
        pack->index_heads[layer] = (Bytes){0};
        pack->source.roots[layer] = NULL;
    }
    pack->files->size_differs = pack->files->replaced = false;
}

static Source *open_files(PackFiles *files, const char *name, bool *is_pack, Error *error)
{
    Pack *pack = NEW_ZEROED(Pack, 1);
    pack->files = files;
    pack->source = (Source){.methods = &methods,
                            .info = &pack->manifest.info,
                            .name = text_format("%s", name),
                            .is_remote = files->is_remote,
                            .useful_readers = files->useful_readers};
    bool ok = read_layers(pack, is_pack, error);
    // A cache on the way gave the manifest of an earlier pack. It is now read past caches.
    if (!ok && files->replaced) {
        forget_layers(pack);
        ok = read_layers(pack, is_pack, error);
    }
    if (ok)
        return &pack->source;
    error_prefix(error, "%s", name);
    source_close(&pack->source);
    return NULL;
}

Source *pack_open_files(PackFiles *files, const char *name, Error *error)
{
    bool is_pack;
    return open_files(files, name, &is_pack, error);
}

Source *pack_try(const char *location, bool *is_pack, Error *error)
{
    char *name = is_url(location) ? url_for_messages(location) : text_format("%s", location);
    PackFiles *files = (is_url(location) ? http_files_open : folder_files_open)(location, error);
    *is_pack = true;
    if (!files)
        error_prefix(error, "%s", name);
    Source *source = files ? open_files(files, name, is_pack, error) : NULL;
    free(name);
    return source;
}

Source *pack_open(const char *location, Error *error)
{
    bool is_pack;
    return pack_try(location, &is_pack, error);
}
