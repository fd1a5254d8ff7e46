#include "source/source.h"

const Source *source_subject(const Source *source)
{
    return source->subject ? source->subject : source;
}

void source_name_error(const Source *source, Error *error)
{
    if (error->status != STATUS_DONE && !error->is_named)
        error_prefix(error, "%s", source->name);
    error->is_named = true;
}

bool source_finish_read(const Source *source, const Kernels *kernels, BlockRead *read, Error *error)
{
    if (read->facts.size == 0)
        return true;
    bool ok = source->methods->read_blocks(source, &read, 1, error);
    if (ok && !read->block && !read->absent)
        ok = (read->block = source->methods->decode(source, kernels, read, error)) != NULL;
    free(read->coded.items);
    return ok;
}

bool source_read_block(const Source *source, const Kernels *kernels, BlockName name,
                       const BlockFacts *facts, Block **block, Error *error)
{
    BlockRead read = {.name = name, .facts = *facts};
    const bool ok = source_finish_read(source, kernels, &read, error);
    *block = read.block;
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
