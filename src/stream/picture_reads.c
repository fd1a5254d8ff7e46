#include "stream/picture_reads.h"

#include "lod/terrain_index.h"

// A read that is nearly done is better finished and cached, and a view may soon turn back.
#define STALE_AFTER_S 0.7
// Then only the pictures that are in memory are remembered.
enum { MOST_KNOWN = 1 << 15 };

typedef struct {
    Job job;
    PictureReads *owner;
    BlockRead reads[2];
    size_t count;
    atomic_bool cancelled;
    double wanted_s;
    bool failed;
    Error error;
} Reading;

struct PictureReads {
    const Source *source;
    BlockCache *cache;
    Workers *workers;
    LIST(Reading *) running;
    Map presence;
    uint64_t version;
};

PictureReads *picture_reads_create(const Source *source, BlockCache *cache, Workers *workers)
{
    PictureReads *reads = NEW(PictureReads, 1);
    *reads = (PictureReads){.source = source, .cache = cache, .workers = workers};
    return reads;
}

void picture_reads_destroy(PictureReads *reads)
{
    free(reads->running.items);
    map_free(&reads->presence);
    free(reads);
}

static void run(Job *job, int32_t worker)
{
    (void)worker;
    Reading *reading = (Reading *)job;
    const Source *source = reading->owner->source;
    const double start_s = clock_now_s();
    reading->failed =
        reading->cancelled ||
        !source->methods->read_blocks(source, (BlockRead *[]){reading->reads, reading->reads + 1},
                                      reading->count, &reading->error);
    workers_charge(reading->owner->workers, STAGE_FETCH, start_s);
}

static uint64_t presence_key(BlockName name)
{
    return block_key(layer_is_imagery(name.layer) ? LAYER_IMAGERY : LAYER_HEIGHT, name.id);
}

static void forget_evicted(PictureReads *reads)
{
    Map kept = {0};
    size_t cursor = 0;
    for (uint64_t key; map_next_key(&reads->presence, &cursor, &key);)
        if (block_cache_holds(reads->cache, key))
            map_put(&kept, key)->number = map_number(&reads->presence, key);
    map_free(&reads->presence);
    reads->presence = kept;
}

static void note_presence(PictureReads *reads, BlockName name, bool found)
{
    if (reads->presence.count > MOST_KNOWN)
        forget_evicted(reads);
    MapValue *known = map_put(&reads->presence, presence_key(name));
    const Presence presence = found ? PRESENCE_FOUND : PRESENCE_ABSENT;
    reads->version += known->number != presence;
    known->number = presence;
}

static void finish(Job *job)
{
    Reading *reading = (Reading *)job;
    PictureReads *reads = reading->owner;
    for (size_t i = 0; i < reading->count; i++) {
        const BlockRead *read = &reading->reads[i];
        if (reading->failed ? reading->error.status == STATUS_DONE : read->absent)
            block_cache_give_up(reads->cache, read->name);
        else
            block_cache_deliver(reads->cache, ITEM_BLOCK, read->name, read->block,
                                reading->failed ? &reading->error : NULL);
    }
    if (!reading->failed)
        note_presence(reads, reading->reads->name, !reading->reads->absent);
    for (size_t i = 0; i < reads->running.count; i++)
        if (reads->running.items[i] == reading)
            reads->running.items[i] = reads->running.items[--reads->running.count];
    free(reading);
}

void picture_reads_send(PictureReads *reads, BlockName name)
{
    const LayerId values = layer_is_imagery(name.layer) ? LAYER_IMAGERY : LAYER_HEIGHT;
    Reading *reading = NEW(Reading, 1);
    *reading =
        (Reading){.job = {.run = run, .finish = finish}, .owner = reads, .wanted_s = clock_now_s()};
    for (int32_t i = 0; i < 2; i++) {
        name.layer = i ? layer_mask(values) : values;
        if (block_cache_touch(reads->cache, ITEM_BLOCK, name) != LOAD_UNSENT)
            continue;
        block_cache_expect(reads->cache, ITEM_BLOCK, name);
        reading->reads[reading->count++] =
            (BlockRead){.name = name, .cancelled = &reading->cancelled};
    }
    if (reading->count == 0) {
        free(reading);
        return;
    }
    LIST_PUSH(reads->running, reading);
    pool_submit(reads->workers->readers, &reading->job, false);
}

void picture_reads_cancel_stale(PictureReads *reads)
{
    const double now_s = clock_now_s();
    for (size_t i = 0; i < reads->running.count; i++) {
        Reading *reading = reads->running.items[i];
        if (block_cache_is_wanted(reads->cache, reading->reads->name))
            reading->wanted_s = now_s;
        else if (now_s > reading->wanted_s + STALE_AFTER_S)
            reading->cancelled = true;
    }
}

int32_t picture_reads_count(const PictureReads *reads)
{
    return (int32_t)reads->running.count;
}

const Map *picture_reads_presence(const PictureReads *reads)
{
    return &reads->presence;
}

uint64_t picture_reads_version(const PictureReads *reads)
{
    return reads->version;
}
