#include "lod/terrain_index.h"

const BlockFacts *index_facts(const TerrainIndex *index, LayerId layer, BlockId id)
{
    const BlockName name = {layer, index_page_of(id)};
    const uint64_t key = block_key(layer, name.id);
    if (map_put(&index->wishes->noted, key)->number++ == 0)
        LIST_PUSH(index->wishes->pages, name);
    const IndexPage *page = map_pointer(index->pages, key);
    if (page)
        return &page->facts[index_slot(id)];
    if (!map_has(index->pages, key))
        index->wishes->unanswered++;
    return NULL;
}

bool index_may_have_voids(const TerrainIndex *index, BlockId id)
{
    if (!index->info->layers[LAYER_HEIGHT_MASK].present)
        return false;
    const BlockFacts *mask = index_facts(index, LAYER_HEIGHT_MASK, id);
    return !mask || mask->low < 0;
}

bool index_may_refine(const TerrainIndex *index, Tree tree, Node node)
{
    return node.level > tree_finest_level(index->info, tree);
}

void page_wishes_free(PageWishes *wishes)
{
    free(wishes->pages.items);
    map_free(&wishes->noted);
    *wishes = (PageWishes){0};
}
