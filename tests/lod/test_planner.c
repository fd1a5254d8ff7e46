// The windows decide the levels, the order of loading, and what gives way.
#include "support/support.h"

#include "lod/motion.h"

static const Lens lens = {480, 270, 60};
static const OcclusionView all_seen = {0};

// One turn of the streamer's loop, with the plan left open to change.
typedef struct {
    Source *source;
    Workers workers;
    BlockCache *cache;
    Fetcher *fetcher;
    PageWishes pages;
    TerrainIndex index;
    View view;
    Plan plan;
} Bench;

static float plain(int32_t x, int32_t y)
{
    (void)x, (void)y;
    return 100;
}

static void bench_open(Bench *bench, const char *folder)
{
    Error error;
    *bench = (Bench){.source = pack_open(folder, &error), .cache = block_cache_create()};
    Workers *workers = &bench->workers;
    workers->kernels = kernels_select(true);
    workers->finished = mailbox_create(NULL);
    workers->readers = pool_create(1, false, workers->finished);
    workers->computers = pool_create(2, false, workers->finished);
    bench->fetcher = fetcher_create(bench->source, bench->cache, workers);
    bench->index =
        (TerrainIndex){bench->source->info, block_cache_pages(bench->cache), &bench->pages, NULL};
}

static void bench_plan(Bench *bench, Pose pose, double tolerance, size_t budget_bytes)
{
    const Camera camera = camera_make(WGS84, pose, lens, 1);
    bench->view = (View){plain_settings(), camera, camera, 1, false};
    bench->view.settings.tolerance = tolerance;
    bench->view.settings.unlit = true;
    plan_free(&bench->plan);
    bench->plan = plan_make(&bench->index, &bench->view, &all_seen, NULL, budget_bytes);
}

static void bench_close(Bench *bench)
{
    pool_destroy(bench->workers.readers);
    pool_destroy(bench->workers.computers);
    mailbox_collect(bench->workers.finished);
    mailbox_destroy(bench->workers.finished);
    fetcher_destroy(bench->fetcher);
    block_cache_destroy(bench->cache);
    page_wishes_free(&bench->pages);
    plan_free(&bench->plan);
    source_close(bench->source);
}

// The coarsest of the tiles that hold the point, in any window.
static int32_t level_by_tiles(const Bench *bench, GridPoint point)
{
    const TerrainInfo *info = bench->source->info;
    const Windows *windows = &bench->plan.layout.windows[TREE_TEXTURE];
    int32_t level = tree_finest_level(info, TREE_TEXTURE);
    for (const Window *window = windows->nested; window < windows->nested + windows->count;
         window++) {
        int32_t own = window->level + 1;
        for (int32_t i = 0; i < 9; i++) {
            const Area tile = window_tile(window, i);
            if (point.x >= tile.left && point.x < tile.right && point.y >= tile.top &&
                point.y < tile.bottom)
                own = window_tile_level(info, TREE_TEXTURE, window, i);
        }
        level = max_i32(level, own);
    }
    return min_i32(level, node_root(info).level);
}

static int32_t level_planned(const Bench *bench, GridPoint point)
{
    int32_t level = node_root(bench->source->info).level;
    while (map_has(&bench->plan.nodes[TREE_TEXTURE],
                   node_key(node_at(level - 1, (int32_t)point.x, (int32_t)point.y))))
        level--;
    return level;
}

static void ground_in_view_has_its_tiles_level_and_the_windows_grow_outwards(void **state)
{
    Bench bench;
    bench_open(&bench, *state);
    const Grid *grid = &bench.source->info->grid;
    uint32_t levels_met = 0;
    for (uint64_t seed = 1, round = 0; round < 24; round++) {
        bench_plan(&bench,
                   pose_over(bench.source, random_below(&seed, 500), random_below(&seed, 500),
                             130 + random_below(&seed, 900), random_below(&seed, 360),
                             -8 - random_below(&seed, 50)),
                   1 + (double)(round % 5), SIZE_MAX / 2);
        const Windows *windows = &bench.plan.layout.windows[TREE_TEXTURE];
        for (int32_t i = 1; i < windows->count; i++) {
            const Area inner = windows->nested[i - 1].centre, outer = windows->nested[i].centre;
            assert_int_equal(windows->nested[i].level, windows->nested[i - 1].level + 1);
            assert_at_most(inner.right - inner.left, outer.right - outer.left);
        }
        for (int32_t i = 0; i < 100 * 100; i++) {
            const int32_t row = i / 100;
            const GridPoint point = {5 * (i % 100) + 0.5, 5 * row + 0.5};
            const Vec3 seen = camera_project(&bench.view.now, grid_position(grid, point, 100));
            if (seen.z <= 0 || seen.x < 0 || seen.x > lens.width || seen.y < 0 ||
                seen.y > lens.height)
                continue;
            assert_int_equal(level_planned(&bench, point), level_by_tiles(&bench, point));
            levels_met |= 1U << (level_planned(&bench, point) + 8);
        }
    }
    assert_true(count_ones(levels_met) >= 4);
    bench_close(&bench);
}

// Loads the plan, and returns how much the green of the texture at a point varies.
static double drawn_contrast(Bench *bench, GridPoint point)
{
    while (!fetcher_load(bench->fetcher, &bench->pages, &bench->plan)) {
        mailbox_wait(bench->workers.finished, 1);
        mailbox_collect(bench->workers.finished);
    }
    SceneInputs inputs = {bench->source,
                          bench->workers.kernels,
                          bench->view,
                          bench->plan.layout.windows[TREE_TEXTURE],
                          1,
                          .index = bench->index};
    scene_choose_nodes(bench->fetcher, &bench->plan, bench->source->info, inputs.nodes);
    FakeBackend fake;
    fake_backend_init(&fake);
    Scene *scene = scene_begin(&inputs, &bench->plan, &bench->workers, bench->cache, NULL, false);
    while (!scene_advance(scene, &fake.backend, INFINITY)) {
        mailbox_wait(bench->workers.finished, 1);
        mailbox_collect(bench->workers.finished);
    }
    const TexturePatch *patch = leaf_covering(bench->source->info, &scene->patches.textures, 0,
                                              (int32_t)point.x, (int32_t)point.y);
    const uint8_t *pixels = fake_pixels(&fake, patch);
    double steps = 0;
    for (size_t i = 1; i < rect_area(patch->texels); i++)
        steps += abs(pixels[4 * i + 1] - pixels[4 * i - 3]);
    const double contrast = steps / (double)rect_area(patch->texels) * patch->per_sample;
    scene_destroy(scene, &fake.backend);
    fake_backend_free(&fake);
    return contrast;
}

static void changing_one_tiles_level_changes_what_is_read_and_drawn_there(void **state)
{
    double contrasts[2][2];
    uint64_t bytes[2];
    for (int32_t changed = 0; changed < 2; changed++) {
        Bench bench;
        bench_open(&bench, *state);
        bench_plan(&bench, pose_over(bench.source, 250, 480, 350, 0, -20), 1, SIZE_MAX / 2);
        Window *window = &bench.plan.layout.windows[TREE_TEXTURE].nested[1];
        const Area north = window_tile(window, 1);
        const int32_t level = window_tile_level(bench.source->info, TREE_TEXTURE, window, 1);
        // It is one of the tile's own blocks, which do not reach into the centre.
        const double span = node_span(level);
        const GridPoint points[2] = {{250, floor(north.bottom / span) * span - 1}, {250, 450}};
        assert_int_equal(level_planned(&bench, points[0]), level);
        window->coarsest[1] += changed;
        plan_follow_windows(&bench.plan, &bench.index, &bench.view, &all_seen);
        assert_int_equal(level_planned(&bench, points[0]), level + changed);
        for (int32_t i = 0; i < 2; i++)
            contrasts[changed][i] = drawn_contrast(&bench, points[i]);
        bytes[changed] = bench.source->methods->traffic(bench.source).bytes;
        bench_close(&bench);
    }
    assert_true(bytes[1] < bytes[0]);
    assert_at_most(contrasts[1][0], 0.7 * contrasts[0][0]);
    assert_near(contrasts[1][1], contrasts[0][1], 0.05 * contrasts[0][1]);
}

static void coarse_loads_first_and_the_windows_shrink_to_the_memory(void **state)
{
    Bench bench;
    bench_open(&bench, *state);
    const Pose pose = pose_over(bench.source, 250, 480, 350, 0, -20);
    bench_plan(&bench, pose, 1, SIZE_MAX / 2);
    Map placed = {0};
    map_put(&placed, node_key(node_root(bench.source->info)));
    for (size_t i = 0; i < bench.plan.wishes.count; i++) {
        const Wish *wish = &bench.plan.wishes.items[i];
        assert_true(i == 0 || wish->urgency <= wish[-1].urgency);
        if (wish->tree == TREE_TEXTURE) {
            assert_true(map_has(&placed, node_key(node_parent(wish->node))));
            map_put(&placed, node_key(wish->node));
        }
    }
    map_free(&placed);
    const size_t whole_bytes = bench.plan.bytes;
    int32_t levels[2] = {0, 0};
    for (int32_t pass = 0; pass < 2; pass++) {
        bench_plan(&bench, pose, 1, whole_bytes / (pass ? 3 : 1));
        for (GridPoint point = {250.5, 440.5}; point.y > 0; point.y -= 10) {
            levels[pass] += level_planned(&bench, point);
            // It is finer than its tile only in a block that reaches into a finer tile.
            assert_at_most(level_planned(&bench, point), level_by_tiles(&bench, point));
        }
    }
    assert_true(bench.plan.bytes <= whole_bytes / 3 && bench.plan.layout.shrinks > 0);
    assert_true(levels[1] > levels[0] + 10);
    bench_close(&bench);
}

static void motion_is_carried_forward_but_not_through_the_ground(void **state)
{
    (void)state;
    Motion motion = {0};
    for (int32_t frame = 0; frame <= 120; frame++)
        motion_track(&motion, &(Pose){{frame * 1e-5, 0}, 1000 - frame, 0.1 * frame, -20},
                     frame / 60.0);
    const Pose ahead = motion_predict(&motion, WGS84, 1, 1e6);
    assert_near(ahead.place.lat_deg, 180e-5, 1e-7);
    assert_near(ahead.altitude_m, 820, 0.01);
    assert_near(ahead.heading_deg, 18, 0.01);
    assert_in_range(motion_predict(&motion, WGS84, 100, 100).altitude_m, 830, 870);
    motion_track(&motion, &motion.pose, 3);
    assert_false(motion.moving);
}

static int set_up(void **state)
{
    *state = (void *)sample_write((Sample){.width = 500,
                                           .height = 500,
                                           .shift = 3,
                                           .quality = 20,
                                           .height_at = plain,
                                           .colour_at = speckles});
    return 0;
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ground_in_view_has_its_tiles_level_and_the_windows_grow_outwards),
        cmocka_unit_test(changing_one_tiles_level_changes_what_is_read_and_drawn_there),
        cmocka_unit_test(coarse_loads_first_and_the_windows_shrink_to_the_memory),
        cmocka_unit_test(motion_is_carried_forward_but_not_through_the_ground)};
    return cmocka_run_group_tests(tests, set_up, NULL);
}
