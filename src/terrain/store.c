#include "terrain/store.h"

// Enough to keep the workers busy between frames, and few enough that the order stays fresh.
enum { MOST_DECODING = 48, MOST_JOINED_BYTES = 96 << 10 };

#define PAGE_KEY ((uint64_t)1 << 60)

// While `state` is LOAD_WAITING the entry belongs to a reader or a worker.
typedef struct {
    Job job;
    Store *store;
    uint64_t key;
    BlockName name;
    BlockFacts facts;
    uint8_t *packets;
    void *data;   // a Block or an IndexPage
    Error *error; // if it failed
    // The render loop's alone:
    LoadState state;
    size_t bytes;
    uint64_t wanted_in; // the last round that wanted it
    int32_t pins;
} Entry;

typedef LIST(Entry *) Entries;

// Blocks that lie end to end in their file, read as one range.
typedef struct {
    Job job;
    Store *store;
    Entries entries;
} Fetch;

struct Store {
    const Pack *pack;
    Crew *crew;
    Map entries;
    size_t bytes;
    uint64_t round;
    int32_t reading, decoding, pages_waiting;
    bool knows_more;
};

Store *store_create(const Pack *pack, Crew *crew)
{
    Store *store = NEW(Store, 1);
    *store = (Store){.pack = pack, .crew = crew};
    return store;
}

static void entry_free(Entry *entry)
{
    free(entry->data);
    free(entry->error);
    free(entry);
}

void store_destroy(Store *store)
{
    size_t cursor = 0;
    for (const MapValue *value; (value = map_next(&store->entries, &cursor));)
        entry_free(value->pointer);
    map_free(&store->entries);
    free(store);
}

static Entry *add_entry(Store *store, uint64_t key, BlockName name)
{
    Entry *entry = NEW(Entry, 1);
    *entry = (Entry){.store = store, .key = key, .name = name, .wanted_in = store->round};
    map_put(&store->entries, key)->pointer = entry;
    return entry;
}

static void fail_entry(Entry *entry, const Error *error)
{
    entry->error = NEW(Error, 1);
    *entry->error = *error;
}

static void arrive(Entry *entry, size_t bytes)
{
    entry->state = entry->error ? LOAD_FAILED : LOAD_READY;
    entry->bytes = sizeof *entry + bytes;
    entry->store->bytes += entry->bytes;
}

static void read_page(Job *job, int32_t worker)
{
    (void)worker;
    Entry *entry = (Entry *)job;
    const double start_s = clock_now_s();
    Error error;
    entry->data = NEW(IndexPage, 1);
    if (!pack_read_page(entry->store->pack, entry->name.layer, entry->name.id, entry->data, &error))
        fail_entry(entry, &error);
    crew_charge(entry->store->crew, STAGE_FETCH, start_s);
}

static void page_arrived(Job *job)
{
    Entry *entry = (Entry *)job;
    arrive(entry, sizeof(IndexPage));
    entry->store->pages_waiting--;
    entry->store->knows_more = true;
}

static const Entry *want_page(Store *store, LayerId layer, BlockId block)
{
    const BlockName name = {layer, index_page_of(block)};
    const uint64_t key = block_key(layer, name.id) | PAGE_KEY;
    Entry *entry = map_pointer(&store->entries, key);
    if (!entry) {
        entry = add_entry(store, key, name);
        entry->job = (Job){.run = read_page, .finish = page_arrived};
        if (pack_holds_page(store->pack, layer, name.id)) {
            read_page(&entry->job, 0);
            arrive(entry, sizeof(IndexPage));
        } else {
            store->pages_waiting++;
            pool_submit(store->crew->readers, &entry->job, true);
        }
    }
    entry->wanted_in = store->round;
    return entry;
}

static const BlockFacts *find_facts(void *context, LayerId layer, BlockId id)
{
    const Entry *page = want_page(context, layer, id);
    return page->state == LOAD_READY ? &((const IndexPage *)page->data)->facts[index_slot(id)]
                                     : NULL;
}

static bool expects_pages(const void *store)
{
    return ((const Store *)store)->pages_waiting > 0;
}

Catalogue store_begin_plan(Store *store)
{
    store->round++;
    store->knows_more = false;
    return (Catalogue){&store->pack->manifest, find_facts, store, expects_pages};
}

bool store_knows_more(const Store *store)
{
    return store->knows_more;
}

static void decode_block(Job *job, int32_t worker)
{
    (void)worker;
    Entry *entry = (Entry *)job;
    Crew *crew = entry->store->crew;
    const double start_s = clock_now_s();
    Error error;
    if (entry->packets &&
        !(entry->data = pack_decode(entry->store->pack, crew->kernels, entry->name.layer,
                                    entry->name.id, &entry->facts, entry->packets, &error)))
        fail_entry(entry, &error);
    free(entry->packets);
    crew_charge(crew, STAGE_DECODE, start_s);
}

static void block_arrived(Job *job)
{
    Entry *entry = (Entry *)job;
    arrive(entry, entry->data ? ((const Block *)entry->data)->bytes : 0);
    entry->store->decoding--;
}

static void read_blocks(Job *job, int32_t worker)
{
    (void)worker;
    const Fetch *fetch = (Fetch *)job;
    const Store *store = fetch->store;
    const Entry *first = fetch->entries.items[0],
                *last = fetch->entries.items[fetch->entries.count - 1];
    const ByteRange range = {first->facts.offset,
                             last->facts.offset + last->facts.size - first->facts.offset};
    const double start_s = clock_now_s();
    uint8_t *data = NEW(uint8_t, range.size);
    Error error;
    const bool ok = pack_read_packets(store->pack, first->name.layer, range, data, &error);
    crew_charge(store->crew, STAGE_FETCH, start_s);
    for (size_t i = 0; i < fetch->entries.count; i++) {
        Entry *entry = fetch->entries.items[i];
        if (ok)
            entry->packets = memcpy(NEW(uint8_t, entry->facts.size),
                                    data + (entry->facts.offset - range.offset), entry->facts.size);
        else
            fail_entry(entry, &error);
        pool_submit(store->crew->workers, &entry->job, false);
    }
    free(data);
}

static void fetch_ended(Job *job)
{
    Fetch *fetch = (Fetch *)job;
    fetch->store->reading--;
    free(fetch->entries.items);
    free(fetch);
}

// Also says whether the block has yet to be sent for.
static LoadState block_state(Store *store, BlockName name, bool *unsent)
{
    *unsent = false;
    Entry *entry = map_pointer(&store->entries, block_key(name.layer, name.id));
    if (entry) {
        entry->wanted_in = store->round;
        return entry->state;
    }
    const LoadState page = want_page(store, name.layer, name.id)->state;
    *unsent = page == LOAD_READY && find_facts(store, name.layer, name.id)->size > 0;
    return *unsent ? LOAD_WAITING : page;
}

// The facts of the block `step` places along the row, if it is unsent and its bytes adjoin.
static const BlockFacts *adjoining(Store *store, const Map *unsent, BlockName name,
                                   const BlockFacts *facts, int32_t step)
{
    name.id.x += step;
    if (name.id.x < 0 || !map_has(unsent, block_key(name.layer, name.id)))
        return NULL;
    const BlockFacts *next = find_facts(store, name.layer, name.id);
    return (step > 0 ? facts->offset + facts->size == next->offset
                     : next->offset + next->size == facts->offset)
               ? next
               : NULL;
}

static void send_for(Store *store, Map *unsent, BlockName name)
{
    const BlockFacts *facts = find_facts(store, name.layer, name.id);
    size_t bytes = facts->size;
    int32_t ends[2] = {name.id.x, name.id.x};
    for (int32_t side = 0; side < 2; side++) {
        const int32_t step = side ? 1 : -1;
        for (const BlockFacts *next = facts;
             (next = adjoining(store, unsent,
                               (BlockName){name.layer, {name.id.level, ends[side], name.id.y}},
                               next, step)) &&
             bytes + next->size <= MOST_JOINED_BYTES;
             ends[side] += step)
            bytes += next->size;
    }
    Fetch *fetch = NEW(Fetch, 1);
    *fetch = (Fetch){.job = {.run = read_blocks, .finish = fetch_ended}, .store = store};
    for (name.id.x = ends[0]; name.id.x <= ends[1]; name.id.x++) {
        Entry *entry = add_entry(store, block_key(name.layer, name.id), name);
        entry->job = (Job){.run = decode_block, .finish = block_arrived};
        entry->facts = *find_facts(store, name.layer, name.id);
        map_remove(unsent, entry->key);
        LIST_PUSH(fetch->entries, entry);
        store->decoding++;
    }
    store->reading++;
    pool_submit(store->crew->readers, &fetch->job, false);
}

LoadState store_node_state(Store *store, Tree tree, Node node)
{
    BlockName names[MOST_NODE_BLOCKS];
    const int32_t count = node_blocks(&store->pack->manifest, tree, node, names);
    LoadState state = LOAD_READY;
    for (int32_t i = 0; i < count; i++) {
        bool unsent;
        const LoadState own = block_state(store, names[i], &unsent);
        state = state == LOAD_FAILED || own == LOAD_READY ? state : own;
    }
    return state;
}

bool store_load(Store *store, const Plan *plan)
{
    LIST(BlockName) queue = {0};
    Map unsent = {0}, lost[TREE_COUNT] = {0};
    bool complete = store->pages_waiting == 0;
    for (size_t w = 0; w < plan->wants.count; w++) {
        const Want *want = &plan->wants.items[w];
        // Detail is of no use without the level above it.
        const LoadState state = map_has(&lost[want->tree], node_key(node_parent(want->node)))
                                    ? LOAD_FAILED
                                    : store_node_state(store, want->tree, want->node);
        if (state == LOAD_FAILED)
            map_put(&lost[want->tree], node_key(want->node));
        if (state != LOAD_WAITING)
            continue;
        complete = false;
        BlockName names[MOST_NODE_BLOCKS];
        for (int32_t i = node_blocks(&store->pack->manifest, want->tree, want->node, names) - 1;
             i >= 0; i--) {
            bool is_unsent;
            block_state(store, names[i], &is_unsent);
            if (is_unsent &&
                map_put(&unsent, block_key(names[i].layer, names[i].id))->number++ == 0)
                LIST_PUSH(queue, names[i]);
        }
    }
    const int32_t most_reading =
        store->pack->source->is_remote ? store->pack->source->useful_readers : MOST_DECODING;
    for (size_t i = 0;
         i < queue.count && store->reading < most_reading && store->decoding < MOST_DECODING; i++)
        if (map_has(&unsent, block_key(queue.items[i].layer, queue.items[i].id)))
            send_for(store, &unsent, queue.items[i]);
    free(queue.items);
    map_free(&unsent);
    map_free(&lost[TREE_GROUND]);
    map_free(&lost[TREE_SKIN]);
    return complete;
}

Block *store_pin(Store *store, BlockName name)
{
    Entry *entry = map_pointer(&store->entries, block_key(name.layer, name.id));
    if (!entry)
        return NULL;
    entry->pins++;
    return entry->data;
}

void store_unpin(Store *store, BlockName name)
{
    Entry *entry = map_pointer(&store->entries, block_key(name.layer, name.id));
    if (entry)
        entry->pins--;
}

static void evict(Store *store, Entry *entry)
{
    store->bytes -= entry->bytes;
    map_remove(&store->entries, entry->key);
    entry_free(entry);
}

static int stalest_first(const void *left, const void *right)
{
    const Entry *a = *(Entry *const *)left, *b = *(Entry *const *)right;
    return (a->wanted_in > b->wanted_in) - (a->wanted_in < b->wanted_in);
}

void store_trim(Store *store, size_t budget_bytes)
{
    if (store->bytes <= budget_bytes)
        return;
    Entries spare = {0};
    size_t cursor = 0;
    for (const MapValue *value; (value = map_next(&store->entries, &cursor));) {
        Entry *entry = value->pointer;
        if (entry->state != LOAD_WAITING && entry->pins == 0 && entry->wanted_in < store->round)
            LIST_PUSH(spare, entry);
    }
    if (spare.count)
        qsort(spare.items, spare.count, sizeof(Entry *), stalest_first);
    for (size_t i = 0; i < spare.count && store->bytes > budget_bytes; i++)
        evict(store, spare.items[i]);
    free(spare.items);
}

size_t store_bytes(const Store *store)
{
    return store->bytes;
}

int32_t store_failures(const Store *store, Error *first)
{
    int32_t count = 0;
    size_t cursor = 0;
    for (const MapValue *value; (value = map_next(&store->entries, &cursor));) {
        const Entry *entry = value->pointer;
        if (entry->state == LOAD_FAILED && entry->wanted_in == store->round && count++ == 0)
            *first = *entry->error;
    }
    return count;
}

void store_retry(Store *store)
{
    Entries failed = {0};
    size_t cursor = 0;
    for (const MapValue *value; (value = map_next(&store->entries, &cursor));)
        if (((Entry *)value->pointer)->state == LOAD_FAILED)
            LIST_PUSH(failed, value->pointer);
    for (size_t i = 0; i < failed.count; i++)
        evict(store, failed.items[i]);
    store->knows_more = store->knows_more || failed.count > 0;
    free(failed.items);
}
