#include "stream/block_cache.h"

#include "base/memory.h"

// This share of the budget may hold blocks that are no longer decoded.
enum { CODED_SHARE = 8 };
#define PAGE_KEY_BIT ((uint64_t)1 << 60)

typedef struct {
    uint64_t key;
    LoadState state;
    void *data;
    Bytes coded;
    Error *failure;
    size_t bytes;
    uint64_t touched_in; // the last round that wanted it
    int32_t pins;
} Entry;

typedef LIST(Entry *) Entries;

struct BlockCache {
    Map entries, pages;
    size_t bytes;
    size_t coded_only_bytes; // of entries that are unsent again; counted in `bytes` too
    uint64_t round;
};

static uint64_t key_of(ItemKind kind, BlockName name)
{
    return block_key(name.layer, name.id) | (kind == ITEM_PAGE ? PAGE_KEY_BIT : 0);
}

BlockCache *block_cache_create(void)
{
    return NEW_ZEROED(BlockCache, 1);
}

static void entry_free(Entry *entry)
{
    free(entry->data);
    free(entry->coded.items);
    free(entry->failure);
    free(entry);
}

void block_cache_destroy(BlockCache *cache)
{
    size_t cursor = 0;
    for (const MapValue *value; (value = map_next(&cache->entries, &cursor));)
        entry_free(value->pointer);
    map_free(&cache->entries);
    map_free(&cache->pages);
    free(cache);
}

void block_cache_begin_round(BlockCache *cache)
{
    cache->round++;
}

LoadState block_cache_touch(BlockCache *cache, ItemKind kind, BlockName name)
{
    Entry *entry = map_pointer(&cache->entries, key_of(kind, name));
    if (!entry)
        return LOAD_UNSENT;
    entry->touched_in = cache->round;
    return entry->state;
}

bool block_cache_holds(const BlockCache *cache, uint64_t key)
{
    return map_has(&cache->entries, key);
}

const Map *block_cache_pages(const BlockCache *cache)
{
    return &cache->pages;
}

void block_cache_expect(BlockCache *cache, ItemKind kind, BlockName name)
{
    Entry *entry = NEW(Entry, 1);
    *entry = (Entry){.key = key_of(kind, name), .state = LOAD_WAITING, .touched_in = cache->round};
    map_put(&cache->entries, entry->key)->pointer = entry;
}

void block_cache_deliver(BlockCache *cache, ItemKind kind, BlockName name, void *data,
                         const Error *failure)
{
    Entry *entry = map_pointer(&cache->entries, key_of(kind, name));
    entry->state = failure ? LOAD_FAILED : LOAD_READY;
    entry->data = data;
    entry->bytes = sizeof *entry;
    if (failure)
        entry->failure = memcpy(NEW(Error, 1), failure, sizeof *failure);
    if (data)
        entry->bytes += kind == ITEM_PAGE ? sizeof(IndexPage) : ((const Block *)data)->bytes;
    if (kind == ITEM_PAGE)
        map_put(&cache->pages, block_key(name.layer, name.id))->pointer = data;
    cache->bytes += entry->bytes;
}

Block *block_cache_pin(BlockCache *cache, BlockName name)
{
    Entry *entry = map_pointer(&cache->entries, key_of(ITEM_BLOCK, name));
    if (!entry || !entry->data)
        return NULL;
    entry->pins++;
    return entry->data;
}

void block_cache_unpin(BlockCache *cache, BlockName name)
{
    ((Entry *)map_pointer(&cache->entries, key_of(ITEM_BLOCK, name)))->pins--;
}

static void evict(BlockCache *cache, Entry *entry)
{
    cache->bytes -= entry->bytes;
    cache->coded_only_bytes -= entry->state == LOAD_UNSENT ? entry->bytes : 0;
    map_remove(&cache->entries, entry->key);
    if (entry->key & PAGE_KEY_BIT)
        map_remove(&cache->pages, entry->key & ~PAGE_KEY_BIT);
    entry_free(entry);
}

bool block_cache_is_wanted(const BlockCache *cache, BlockName name)
{
    const Entry *entry = map_pointer(&cache->entries, key_of(ITEM_BLOCK, name));
    return entry->touched_in == cache->round;
}

void block_cache_give_up(BlockCache *cache, BlockName name)
{
    evict(cache, map_pointer(&cache->entries, key_of(ITEM_BLOCK, name)));
}

void block_cache_keep_coded(BlockCache *cache, BlockName name, Bytes coded)
{
    Entry *entry = map_pointer(&cache->entries, key_of(ITEM_BLOCK, name));
    entry->coded = coded;
    entry->bytes += coded.count;
    cache->bytes += coded.count;
}

Bytes block_cache_take_coded(BlockCache *cache, BlockName name)
{
    Entry *entry = map_pointer(&cache->entries, key_of(ITEM_BLOCK, name));
    if (!entry)
        return (Bytes){0};
    const Bytes coded = entry->coded;
    entry->coded = (Bytes){0};
    evict(cache, entry);
    return coded;
}

static void keep_only_coded(BlockCache *cache, Entry *entry)
{
    const size_t bytes = sizeof *entry + entry->coded.count;
    cache->bytes -= entry->bytes - bytes;
    cache->coded_only_bytes += bytes;
    free(entry->data);
    *entry = (Entry){
        .key = entry->key, .coded = entry->coded, .bytes = bytes, .touched_in = entry->touched_in};
}

static int stalest_first(const void *left, const void *right)
{
    const Entry *a = *(Entry *const *)left, *b = *(Entry *const *)right;
    return (a->touched_in > b->touched_in) - (a->touched_in < b->touched_in);
}

void block_cache_trim(BlockCache *cache, size_t budget_bytes)
{
    if (cache->bytes <= budget_bytes)
        return;
    Entries spare = {0};
    size_t cursor = 0;
    for (const MapValue *value; (value = map_next(&cache->entries, &cursor));) {
        Entry *entry = value->pointer;
        if (entry->state != LOAD_WAITING && entry->pins == 0 && entry->touched_in < cache->round)
            LIST_PUSH(spare, entry);
    }
    if (spare.count)
        qsort(spare.items, spare.count, sizeof(Entry *), stalest_first);
    for (size_t i = 0; i < spare.count && cache->bytes > budget_bytes; i++) {
        Entry *entry = spare.items[i];
        if (entry->state == LOAD_READY && entry->coded.count)
            keep_only_coded(cache, entry);
        else if (entry->state != LOAD_UNSENT ||
                 cache->coded_only_bytes > budget_bytes / CODED_SHARE)
            evict(cache, entry);
    }
    free(spare.items);
}

size_t block_cache_bytes(const BlockCache *cache)
{
    return cache->bytes;
}

int32_t block_cache_failures(const BlockCache *cache, Error *first)
{
    int32_t count = 0;
    size_t cursor = 0;
    for (const MapValue *value; (value = map_next(&cache->entries, &cursor));) {
        const Entry *entry = value->pointer;
        if (entry->state == LOAD_FAILED && entry->touched_in == cache->round && count++ == 0)
            *first = *entry->failure;
    }
    return count;
}

bool block_cache_forget_failures(BlockCache *cache)
{
    Entries failed = {0};
    size_t cursor = 0;
    for (const MapValue *value; (value = map_next(&cache->entries, &cursor));)
        if (((Entry *)value->pointer)->state == LOAD_FAILED)
            LIST_PUSH(failed, value->pointer);
    for (size_t i = 0; i < failed.count; i++)
        evict(cache, failed.items[i]);
    free(failed.items);
    return failed.count > 0;
}
