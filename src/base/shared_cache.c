#include "base/shared_cache.h"

#include <pthread.h>
#include <string.h>

#include "base/clock.h"
#include "base/map.h"
#include "base/memory.h"

// Long enough that everyone who wants the item for one view hears the same, and shorter than the
// window's wait before it tries again.
#define FAILURE_S 5.0

typedef struct Entry Entry;
struct Entry {
    uint64_t key;
    Made made;
    Error *failure;
    double failed_s;
    bool making;
    int32_t holders;
    Entry *newer, *older;
};

struct SharedCache {
    pthread_mutex_t lock;
    pthread_cond_t made;
    Map entries;
    Entry ring; // its `older` is the newest entry
    size_t bytes, budget_bytes;
};

SharedCache *shared_cache_create(size_t budget_bytes)
{
    SharedCache *cache = NEW_ZEROED(SharedCache, 1);
    cache->budget_bytes = budget_bytes;
    cache->ring.newer = cache->ring.older = &cache->ring;
    pthread_mutex_init(&cache->lock, NULL);
    pthread_cond_init(&cache->made, NULL);
    return cache;
}

static void unlink_entry(const Entry *entry)
{
    entry->newer->older = entry->older;
    entry->older->newer = entry->newer;
}

static void link_as_newest(SharedCache *cache, Entry *entry)
{
    entry->newer = &cache->ring;
    entry->older = cache->ring.older;
    entry->older->newer = cache->ring.older = entry;
}

static void drop(SharedCache *cache, Entry *entry)
{
    cache->bytes -= sizeof *entry + entry->made.bytes;
    map_remove(&cache->entries, entry->key);
    unlink_entry(entry);
    free(entry->made.item);
    free(entry->failure);
    free(entry);
}

static void trim(SharedCache *cache, size_t budget_bytes)
{
    for (Entry *entry = cache->ring.newer, *next;
         entry != &cache->ring && cache->bytes > budget_bytes; entry = next) {
        next = entry->newer;
        if (entry->holders == 0)
            drop(cache, entry);
    }
}

void shared_cache_set_budget(SharedCache *cache, size_t budget_bytes)
{
    cache->budget_bytes = budget_bytes;
}

void shared_cache_destroy(SharedCache *cache)
{
    if (!cache)
        return;
    trim(cache, 0);
    map_free(&cache->entries);
    pthread_cond_destroy(&cache->made);
    pthread_mutex_destroy(&cache->lock);
    free(cache);
}

typedef struct {
    ItemMaker *make;
    void *context;
    Made made;
    bool ok;
    Error error;
} Making;

static void run_maker(void *context)
{
    Making *making = context;
    making->ok = making->make(making->context, &making->made, &making->error);
}

// With the lock, which it lets go meanwhile. The waiters must be woken even if memory runs out.
static bool make_entry(SharedCache *cache, uint64_t key, Making *making, const void **item,
                       Error *error)
{
    Entry *entry = NEW(Entry, 1);
    *entry = (Entry){.key = key, .making = true, .holders = 1};
    map_put(&cache->entries, key)->pointer = entry;
    link_as_newest(cache, entry);
    cache->bytes += sizeof *entry;
    pthread_mutex_unlock(&cache->lock);
    if (!memory_guard(run_maker, making))
        making->ok = FAIL(&making->error, "out of memory");
    pthread_mutex_lock(&cache->lock);
    entry->making = false;
    pthread_cond_broadcast(&cache->made);
    if (making->ok) {
        entry->made = making->made;
        cache->bytes += entry->made.bytes;
        *item = entry->made.item;
        return true;
    }
    *error = making->error;
    entry->holders = 0;
    entry->failed_s = clock_now_s();
    if (error->status == STATUS_DONE || !(entry->failure = malloc(sizeof *error)))
        drop(cache, entry);
    else
        *entry->failure = *error;
    return false;
}

bool shared_cache_get(SharedCache *cache, uint64_t key, ItemMaker *make, void *context,
                      const void **item, Error *error)
{
    pthread_mutex_lock(&cache->lock);
    Entry *entry;
    while ((entry = map_pointer(&cache->entries, key)) && entry->making)
        pthread_cond_wait(&cache->made, &cache->lock);
    if (entry && entry->failure && clock_now_s() > entry->failed_s + FAILURE_S) {
        drop(cache, entry);
        entry = NULL;
    }
    bool ok = true;
    if (!entry) {
        ok = make_entry(cache, key, &(Making){.make = make, .context = context}, item, error);
        trim(cache, cache->budget_bytes);
    } else if (entry->failure) {
        *error = *entry->failure;
        ok = false;
    } else {
        entry->holders++;
        unlink_entry(entry);
        link_as_newest(cache, entry);
        *item = entry->made.item;
    }
    pthread_mutex_unlock(&cache->lock);
    return ok;
}

void shared_cache_let_go(SharedCache *cache, uint64_t key)
{
    pthread_mutex_lock(&cache->lock);
    ((Entry *)map_pointer(&cache->entries, key))->holders--;
    trim(cache, cache->budget_bytes);
    pthread_mutex_unlock(&cache->lock);
}

void shared_cache_forget(SharedCache *cache, uint64_t key)
{
    pthread_mutex_lock(&cache->lock);
    Entry *entry = map_pointer(&cache->entries, key);
    if (--entry->holders == 0)
        drop(cache, entry);
    pthread_mutex_unlock(&cache->lock);
}
