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
    const TerrainInfo *info = index->info;
    if (node.level <= tree_finest_level(info, tree))
        return false;
    if (info->layers[LAYER_HEIGHT].kind == PYRAMID_SUBBANDS)
        return true;
    const int32_t up = max_i32(-node.level, 0), unanswered = index->wishes->unanswered;
    const bool bounded =
        index_facts(index, LAYER_HEIGHT, (BlockId){node.level + up, node.x >> up, node.y >> up});
    // Imagery may go on where the heights have ended.
    return bounded || (index->wishes->unanswered == unanswered && tree == TREE_TEXTURE &&
                       info->layers[LAYER_IMAGERY].present);
}

Presence block_presence(const TerrainInfo *info, const Map *pictures, BlockName name)
{
    const Layer *layer = &info->layers[name.layer];
    if (layer->kind == PYRAMID_SUBBANDS || !pictures)
        return PRESENCE_FOUND;
    const LayerId values = layer_is_imagery(name.layer) ? LAYER_IMAGERY : LAYER_HEIGHT;
    for (BlockId id = name.id; id.level < layer->pyramid.levels; id = node_parent(id)) {
        const uint64_t known = map_number(pictures, block_key(values, id));
        if (known == PRESENCE_ABSENT || (known && id.level == name.id.level))
            return (Presence)known;
        if (known)
            break;
    }
    return PRESENCE_UNKNOWN;
}

Presence index_presence(const TerrainIndex *index, Tree tree, Node node)
{
    BlockName names[MOST_NODE_BLOCKS];
    const int32_t count = node_blocks(index->info, tree, node, names);
    Presence presence = count ? PRESENCE_ABSENT : PRESENCE_FOUND;
    for (int32_t i = 0; i < count && presence != PRESENCE_FOUND; i++) {
        const Presence own = block_presence(index->info, index->pictures, names[i]);
        presence = own == PRESENCE_ABSENT ? presence : own;
    }
    return presence;
}

bool index_may_ask_below(const TerrainIndex *index, Tree tree, Node node)
{
    BlockName names[MOST_NODE_BLOCKS];
    for (int32_t i = node_blocks(index->info, tree, node, names); i-- > 0;)
        if (names[i].id.level <= index->info->layers[names[i].layer].sure_level &&
            block_presence(index->info, index->pictures, names[i]) == PRESENCE_UNKNOWN)
            return false;
    return true;
}

void page_wishes_free(PageWishes *wishes)
{
    free(wishes->pages.items);
    map_free(&wishes->noted);
    *wishes = (PageWishes){0};
}
