// What the block cache keeps, and how the fetcher reads.
#include "support/support.h"

static BlockName name_of(int32_t x)
{
    return (BlockName){LAYER_HEIGHT, {0, x, 0}};
}

static void add_block(BlockCache *cache, int32_t x)
{
    Block *block = NEW_ZEROED(Block, 1);
    block->bytes = 1 << 20;
    block_cache_expect(cache, ITEM_BLOCK, name_of(x));
    block_cache_deliver(cache, ITEM_BLOCK, name_of(x), block, NULL);
}

static uint32_t held_blocks(const BlockCache *cache)
{
    uint32_t held = 0;
    for (int32_t x = 0; x < 12; x++)
        held |= (uint32_t)block_cache_holds(cache, block_key(LAYER_HEIGHT, name_of(x).id)) << x;
    return held;
}

static void the_stalest_go_first_but_never_the_pinned_or_the_present(void **state)
{
    (void)state;
    BlockCache *cache = block_cache_create();
    for (int32_t x = 0; x < 12; x++) {
        block_cache_begin_round(cache);
        add_block(cache, x);
    }
    block_cache_touch(cache, ITEM_BLOCK, name_of(2));
    assert_non_null(block_cache_pin(cache, name_of(0)));
    block_cache_trim(cache, (6 << 20) + 9999);
    assert_int_equal(held_blocks(cache), 0xf05);
    block_cache_trim(cache, 0);
    assert_int_equal(held_blocks(cache), 0x805);
    block_cache_unpin(cache, name_of(0));
    block_cache_begin_round(cache);
    block_cache_trim(cache, 0);
    assert_int_equal(block_cache_bytes(cache), 0);
    block_cache_destroy(cache);
}

static void coded_bytes_outlast_their_block(void **state)
{
    (void)state;
    BlockCache *cache = block_cache_create();
    Bytes coded = {0};
    bytes_append(&coded, "packets", 7);
    add_block(cache, 1);
    block_cache_keep_coded(cache, name_of(1), coded);
    block_cache_begin_round(cache);
    block_cache_trim(cache, 1 << 19);
    assert_int_equal(block_cache_touch(cache, ITEM_BLOCK, name_of(1)), LOAD_UNSENT);
    coded = block_cache_take_coded(cache, name_of(1));
    assert_memory_equal(coded.items, "packets", 7);
    free(coded.items);
    block_cache_destroy(cache);
}

static void neighbouring_blocks_are_read_together(void **state)
{
    (void)state;
    Source *source = sample_open((Sample){.width = 2000, .height = 700, .height_at = hills});
    Streamer *streamer = streamer_open(source, &(StreamerOptions){.settled_only = true});
    ViewSettings settings = plain_settings();
    settings.force_levels = true;
    memset(settings.levels, 0, sizeof settings.levels);
    const Camera camera =
        camera_make(WGS84, pose_over(source, 1000, 350, 20000, 0, -90), (Lens){480, 270, 60}, 1);
    FakeBackend fake;
    fake_backend_init(&fake);
    double now_s = 0;
    const uint64_t before = source->methods->traffic(source).requests;
    settle(streamer, &camera, &settings, &fake.backend, &now_s);
    assert_true(streamer_plan(streamer)->nodes[TREE_HEIGHT].count > 30);
    assert_in_range(source->methods->traffic(source).requests - before, 1, 20);
    streamer_close(streamer, &fake.backend);
    fake_backend_free(&fake);
    source_close(source);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_stalest_go_first_but_never_the_pinned_or_the_present),
        cmocka_unit_test(coded_bytes_outlast_their_block),
        cmocka_unit_test(neighbouring_blocks_are_read_together)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
