#include "stream/fetcher.h"

#include "stream/picture_reads.h"

// Enough to keep the workers busy between frames, and few enough that the order stays fresh.
enum { MOST_DECODING = 48 };
// About what a slow link carries in the time of one more request.
enum { MOST_JOINED_BYTES = 96 << 10 };

struct Fetcher {
    const Source *source;
    BlockCache *cache;
    Workers *workers;
    PictureReads *pictures;
    int32_t reading, decoding, pages_waiting;
    uint64_t index_version;
};

// A page or a block. It belongs to a reader, then for a block to a computer, then to the cache.
typedef struct {
    Job job;
    Fetcher *fetcher;
    BlockRead read;
    void *data;
    bool failed;
    Error error;
} Load;

// Blocks that lie end to end, read together.
typedef struct {
    Job job;
    Fetcher *fetcher;
    LIST(Load *) loads;
} Run;

static Load *begin_load(Fetcher *fetcher, ItemKind kind, BlockName name, Job job)
{
    Load *load = NEW(Load, 1);
    *load = (Load){.job = job, .fetcher = fetcher, .read.name = name};
    block_cache_expect(fetcher->cache, kind, name);
    return load;
}

static void end_load(Load *load, ItemKind kind)
{
    block_cache_deliver(load->fetcher->cache, kind, load->read.name, load->data,
                        load->failed ? &load->error : NULL);
    if (kind == ITEM_BLOCK && !load->failed)
        block_cache_keep_coded(load->fetcher->cache, load->read.name, load->read.coded);
    else
        free(load->read.coded.items);
    free(load);
}

static void read_page(Job *job, int32_t worker)
{
    (void)worker;
    Load *load = (Load *)job;
    const Source *source = load->fetcher->source;
    const double start_s = clock_now_s();
    IndexPage *page = NEW(IndexPage, 1);
    if (source->methods->read_page(source, load->read.name.layer, load->read.name.id, page,
                                   &load->error))
        load->data = page;
    else
        free(page);
    load->failed = !load->data && load->error.status != STATUS_DONE;
    workers_charge(load->fetcher->workers, STAGE_FETCH, start_s);
}

static void page_arrived(Job *job)
{
    Load *load = (Load *)job;
    load->fetcher->pages_waiting--;
    load->fetcher->index_version++;
    end_load(load, ITEM_PAGE);
}

static Job *page_job(Fetcher *fetcher, BlockName name)
{
    fetcher->pages_waiting++;
    return &begin_load(fetcher, ITEM_PAGE, name, (Job){.run = read_page, .finish = page_arrived})
                ->job;
}

// A source holds pages from the root's onwards, in row order.
static void take_held_pages(Fetcher *fetcher, LayerId layer)
{
    const Source *source = fetcher->source;
    const Pyramid *pyramid = &source->info->layers[layer].pyramid;
    for (int32_t level = pyramid->levels; level >= 0; level--) {
        const Rect blocks = pyramid_blocks(pyramid, level);
        for (int32_t y = 0; y < blocks.height; y += PAGE_SIDE) {
            for (int32_t x = 0; x < blocks.width; x += PAGE_SIDE) {
                const BlockName name = {layer, {level, x, y}};
                if (!source->methods->holds_page(source, layer, name.id))
                    return;
                Job *job = page_job(fetcher, name);
                read_page(job, 0);
                page_arrived(job);
            }
        }
    }
}

Fetcher *fetcher_create(const Source *source, BlockCache *cache, Workers *workers)
{
    Fetcher *fetcher = NEW(Fetcher, 1);
    *fetcher = (Fetcher){.source = source,
                         .cache = cache,
                         .workers = workers,
                         .pictures = picture_reads_create(source, cache, workers)};
    for (int32_t layer = 0; layer < LAYER_COUNT; layer++)
        if (source->info->layers[layer].present)
            take_held_pages(fetcher, (LayerId)layer);
    return fetcher;
}

void fetcher_destroy(Fetcher *fetcher)
{
    picture_reads_destroy(fetcher->pictures);
    free(fetcher);
}

static LoadState request_page(Fetcher *fetcher, BlockName page)
{
    const LoadState state = block_cache_touch(fetcher->cache, ITEM_PAGE, page);
    if (state != LOAD_UNSENT)
        return state;
    pool_submit(fetcher->workers->readers, page_job(fetcher, page), true);
    return LOAD_WAITING;
}

// The block's page has arrived.
static const BlockFacts *facts_of(const Fetcher *fetcher, BlockName name)
{
    const IndexPage *page = map_pointer(block_cache_pages(fetcher->cache),
                                        block_key(name.layer, index_page_of(name.id)));
    return &page->facts[index_slot(name.id)];
}

static void decode_block(Job *job, int32_t worker)
{
    (void)worker;
    Load *load = (Load *)job;
    const Source *source = load->fetcher->source;
    Workers *workers = load->fetcher->workers;
    const double start_s = clock_now_s();
    if (!load->failed) {
        load->data = source->methods->decode(source, workers->kernels, &load->read, &load->error);
        load->failed = !load->data;
    }
    workers_charge(workers, STAGE_DECODE, start_s);
}

static void block_arrived(Job *job)
{
    Load *load = (Load *)job;
    load->fetcher->decoding--;
    end_load(load, ITEM_BLOCK);
}

static void read_run(Job *job, int32_t worker)
{
    (void)worker;
    const Run *run = (Run *)job;
    const Fetcher *fetcher = run->fetcher;
    const double start_s = clock_now_s();
    BlockRead **reads = NEW(BlockRead *, run->loads.count);
    for (size_t i = 0; i < run->loads.count; i++)
        reads[i] = &run->loads.items[i]->read;
    Error error = {0};
    const bool ok =
        fetcher->source->methods->read_blocks(fetcher->source, reads, run->loads.count, &error);
    free(reads);
    workers_charge(fetcher->workers, STAGE_FETCH, start_s);
    for (size_t i = 0; i < run->loads.count; i++) {
        Load *load = run->loads.items[i];
        load->failed = !ok;
        load->error = error;
        pool_submit(fetcher->workers->computers, &load->job, false);
    }
}

static void run_ended(Job *job)
{
    Run *run = (Run *)job;
    run->fetcher->reading--;
    free(run->loads.items);
    free(run);
}

static bool is_picture(const Fetcher *fetcher, BlockName name)
{
    return fetcher->source->info->layers[name.layer].kind == PYRAMID_PICTURES;
}

// It is unsent only once its facts are known, and they say that there is something to read.
static LoadState block_state(Fetcher *fetcher, BlockName name)
{
    const LoadState own = block_cache_touch(fetcher->cache, ITEM_BLOCK, name);
    if (own != LOAD_UNSENT)
        return own;
    if (is_picture(fetcher, name))
        return block_presence(fetcher->source->info, fetcher_pictures(fetcher), name) ==
                       PRESENCE_ABSENT
                   ? LOAD_READY
                   : LOAD_UNSENT;
    const LoadState page = request_page(fetcher, (BlockName){name.layer, index_page_of(name.id)});
    return page == LOAD_READY && facts_of(fetcher, name)->size > 0 ? LOAD_UNSENT : page;
}

// The column of the last block, going along the row by `step`, that can be read with this one.
static int32_t end_of_run(const Fetcher *fetcher, const Map *unsent, BlockName name, int32_t step,
                          size_t *bytes)
{
    for (BlockName next = name;; name = next) {
        next.id.x += step;
        if (next.id.x < 0 || !map_has(unsent, block_key(next.layer, next.id)))
            return name.id.x;
        const BlockFacts *left = facts_of(fetcher, step > 0 ? name : next),
                         *right = facts_of(fetcher, step > 0 ? next : name);
        const size_t size = facts_of(fetcher, next)->size;
        if (left->offset + left->size != right->offset || *bytes + size > MOST_JOINED_BYTES)
            return name.id.x;
        *bytes += size;
    }
}

static Load *begin_block(Fetcher *fetcher, BlockName name, Bytes coded)
{
    Load *load =
        begin_load(fetcher, ITEM_BLOCK, name, (Job){.run = decode_block, .finish = block_arrived});
    load->read.facts = *facts_of(fetcher, name);
    load->read.coded = coded;
    fetcher->decoding++;
    return load;
}

static void send_for(Fetcher *fetcher, Map *unsent, BlockName name)
{
    size_t bytes = facts_of(fetcher, name)->size;
    const int32_t first = end_of_run(fetcher, unsent, name, -1, &bytes),
                  last = end_of_run(fetcher, unsent, name, 1, &bytes);
    Run *run = NEW(Run, 1);
    *run = (Run){.job = {.run = read_run, .finish = run_ended}, .fetcher = fetcher};
    for (name.id.x = first; name.id.x <= last; name.id.x++) {
        Load *load = begin_block(fetcher, name, (Bytes){0});
        map_remove(unsent, block_key(name.layer, name.id));
        LIST_PUSH(run->loads, load);
    }
    fetcher->reading++;
    pool_submit(fetcher->workers->readers, &run->job, false);
}

LoadState fetcher_node_state(Fetcher *fetcher, Tree tree, Node node)
{
    BlockName names[MOST_NODE_BLOCKS];
    const int32_t count = node_blocks(fetcher->source->info, tree, node, names);
    LoadState state = LOAD_READY;
    for (int32_t i = 0; i < count; i++) {
        const LoadState own = block_state(fetcher, names[i]);
        if (state != LOAD_FAILED && own != LOAD_READY)
            state = own == LOAD_FAILED ? LOAD_FAILED : LOAD_WAITING;
    }
    return state;
}

// The blocks that have yet to be sent for, most urgent first.
typedef struct {
    LIST(BlockName) names;
    Map unsent;
} Backlog;

// Returns whether the plan lacks nothing that can still come.
static bool find_backlog(Fetcher *fetcher, const Plan *plan, Backlog *backlog)
{
    Map lost[TREE_COUNT] = {0};
    bool complete = true;
    for (size_t w = 0; w < plan->wishes.count; w++) {
        const Wish *wish = &plan->wishes.items[w];
        // Detail is of no use without the level above it.
        const LoadState state = map_has(&lost[wish->tree], node_key(node_parent(wish->node)))
                                    ? LOAD_FAILED
                                    : fetcher_node_state(fetcher, wish->tree, wish->node);
        if (state == LOAD_FAILED)
            map_put(&lost[wish->tree], node_key(wish->node));
        if (state != LOAD_WAITING)
            continue;
        complete = false;
        BlockName names[MOST_NODE_BLOCKS];
        for (int32_t i = node_blocks(fetcher->source->info, wish->tree, wish->node, names);
             i-- > 0;) {
            if (block_state(fetcher, names[i]) != LOAD_UNSENT)
                continue;
            const Bytes kept = block_cache_take_coded(fetcher->cache, names[i]);
            if (kept.count)
                pool_submit(fetcher->workers->computers, &begin_block(fetcher, names[i], kept)->job,
                            false);
            else if (map_put(&backlog->unsent, block_key(names[i].layer, names[i].id))->number++ ==
                     0)
                LIST_PUSH(backlog->names, names[i]);
        }
    }
    for (int32_t tree = 0; tree < TREE_COUNT; tree++)
        map_free(&lost[tree]);
    return complete;
}

bool fetcher_load(Fetcher *fetcher, const PageWishes *pages, const Plan *plan)
{
    for (size_t i = 0; i < pages->pages.count; i++)
        request_page(fetcher, pages->pages.items[i]);
    Backlog backlog = {0};
    const bool complete = find_backlog(fetcher, plan, &backlog) && fetcher->pages_waiting == 0;
    const int32_t most_reading =
        fetcher->source->is_remote ? fetcher->source->useful_readers : MOST_DECODING;
    picture_reads_cancel_stale(fetcher->pictures);
    for (size_t i = 0; i < backlog.names.count &&
                       fetcher->reading + picture_reads_count(fetcher->pictures) < most_reading &&
                       fetcher->decoding < MOST_DECODING;
         i++) {
        const BlockName name = backlog.names.items[i];
        if (is_picture(fetcher, name))
            picture_reads_send(fetcher->pictures, name);
        else if (map_has(&backlog.unsent, block_key(name.layer, name.id)))
            send_for(fetcher, &backlog.unsent, name);
    }
    free(backlog.names.items);
    map_free(&backlog.unsent);
    return complete;
}

uint64_t fetcher_index_version(const Fetcher *fetcher)
{
    return fetcher->index_version + picture_reads_version(fetcher->pictures);
}

const Map *fetcher_pictures(const Fetcher *fetcher)
{
    return picture_reads_presence(fetcher->pictures);
}

void fetcher_retry(Fetcher *fetcher)
{
    if (block_cache_forget_failures(fetcher->cache))
        fetcher->index_version++;
}
