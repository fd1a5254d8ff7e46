#include "source/source.h"

bool source_read_block(const Source *source, const Kernels *kernels, BlockName name,
                       const BlockFacts *facts, Block **block, Error *error)
{
    *block = NULL;
    if (facts->size == 0)
        return true;
    BlockRead read = {.name = name, .facts = *facts};
    bool ok = source->methods->read_blocks(source, (BlockRead *[]){&read}, 1, error);
    *block = read.block;
    if (ok && !read.block && !read.absent)
        ok = (*block = source->methods->decode(source, kernels, &read, error)) != NULL;
    free(read.coded.items);
    return ok;
}

void source_close(Source *source)
{
    if (!source)
        return;
    for (int32_t layer = 0; layer < LAYER_COUNT; layer++)
        free(source->roots[layer]);
    free(source->name);
    shared_cache_destroy(source->recent);
    source->methods->close(source);
}
