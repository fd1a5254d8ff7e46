#include "base/files.h"
#include "fuzz/targets.h"
#include "source/pack/block_codec.h"
#include "source/pack/pack.h"

static bool run_manifest(const uint8_t *data, size_t size)
{
    static Manifest manifest;
    Error error;
    return manifest_parse(data, size, &manifest, &error);
}

static Bytes seed_manifest(void)
{
    char *text = manifest_format(fuzz_manifest());
    const Bytes bytes = fuzz_text(text);
    free(text);
    return bytes;
}

// The checksum is made right, or no change would get past it.
static bool run_index(const uint8_t *data, size_t size)
{
    const Manifest *manifest = fuzz_manifest();
    const ByteRange range = index_page_range(manifest, LAYER_HEIGHT, NULL, (BlockId){0});
    if (size < range.size - 4)
        return false;
    Bytes bytes = {0};
    bytes_append(&bytes, data, range.size - 4);
    bytes_append_le(&bytes,
                    bytes_checksum(manifest->digests[LAYER_HEIGHT] + (uint32_t)range.offset, data,
                                   range.size - 4),
                    4);
    IndexPage page;
    Error error;
    const bool ok =
        index_page_parse(manifest, LAYER_HEIGHT, (BlockId){0}, range, bytes.items, &page, &error);
    free(bytes.items);
    return ok;
}

static Bytes seed_index(void)
{
    const ByteRange range = index_page_range(fuzz_manifest(), LAYER_HEIGHT, NULL, (BlockId){0});
    Bytes file = {0}, bytes = {0};
    Error error;
    if (file_read(FIXTURES "/format-1/height.idx", 1 << 20, &file, &error))
        bytes_append(&bytes, file.items + range.offset, range.size);
    free(file.items);
    return bytes;
}

static Bytes read_fixture(const char *path)
{
    Bytes bytes = {0};
    Error error;
    file_read(path, 1 << 20, &bytes, &error);
    return bytes;
}

static Bytes seed_manifest_2(void)
{
    return read_fixture(FIXTURES "/format-2/" MANIFEST_FILE);
}

static Bytes seed_manifest_sparse(void)
{
    return read_fixture(FIXTURES "/format-2-sparse/" MANIFEST_FILE);
}

static const Manifest *sparse_manifest(void)
{
    static Manifest manifest;
    if (!manifest.is_sparse) {
        Bytes text = seed_manifest_sparse();
        Error error;
        manifest_parse(text.items, text.count, &manifest, &error);
        free(text.items);
    }
    return &manifest;
}

static bool run_directory(const uint8_t *data, size_t size)
{
    const Manifest *manifest = sparse_manifest();
    const size_t runs_size = index_directory_size(manifest, LAYER_HEIGHT) - 4;
    if (size < runs_size)
        return false;
    Bytes bytes = {0};
    bytes_append(&bytes, data, runs_size);
    bytes_append_le(&bytes, bytes_checksum(manifest->digests[LAYER_HEIGHT], data, runs_size), 4);
    IndexDirectory directory = {0};
    Error error;
    const bool ok = index_directory_parse(manifest, LAYER_HEIGHT, bytes.items, &directory, &error);
    for (size_t i = 0; ok && i < directory.count; i++) {
        const ByteRange range =
            index_page_range(manifest, LAYER_HEIGHT, &directory, directory.items[i].first);
        if (range.size == 0 || range.offset + range.size > index_size(manifest, LAYER_HEIGHT))
            abort();
    }
    free(directory.items);
    free(bytes.items);
    return ok;
}

static Bytes seed_directory(void)
{
    Bytes bytes = read_fixture(FIXTURES "/format-2-sparse/height.idx");
    bytes.count = index_directory_size(sparse_manifest(), LAYER_HEIGHT);
    return bytes;
}

static const BlockId fuzzed_block = {2, 0, 0};

static bool run_block(const uint8_t *data, size_t size)
{
    Error error;
    Block *block = block_decode(kernels_select(true), &fuzz_manifest()->info.layers[LAYER_IMAGERY],
                                fuzzed_block, data, size, &error);
    const bool ok = block != NULL;
    free(block);
    return ok;
}

static Bytes seed_block(void)
{
    IndexPage page;
    Error error;
    BlockRead read = {.name = {LAYER_IMAGERY, fuzzed_block}};
    Source *pack = pack_open(FIXTURES "/format-1", &error);
    if (pack->methods->read_page(pack, LAYER_IMAGERY, fuzzed_block, &page, &error)) {
        read.facts = page.facts[0];
        pack->methods->read_blocks(pack, (BlockRead *[]){&read}, 1, &error);
    }
    source_close(pack);
    return read.coded;
}

FUZZ_TARGET(manifest, run_manifest, seed_manifest)
FUZZ_TARGET(manifest_2, run_manifest, seed_manifest_2)
FUZZ_TARGET(manifest_sparse, run_manifest, seed_manifest_sparse)
FUZZ_TARGET(directory, run_directory, seed_directory)
FUZZ_TARGET(index, run_index, seed_index)
FUZZ_TARGET(block, run_block, seed_block)
