// The streaming core, with a stand-in for the GPU.
#include "core/support.h"

static const Lens lens = {480, 270, 60};

typedef struct {
    Spy *spy;
    Pack *pack;
    Terrain *terrain;
    FakeGpu fake;
    Look look;
    Camera camera;
    double now_s;
} Rig;

static void rig_open(Rig *rig, const char *folder, TerrainOptions options)
{
    *rig = (Rig){.look = plain_look()};
    rig->pack = spy_open(folder, &rig->spy);
    rig->terrain = terrain_open(rig->pack, &options);
    fake_gpu_init(&rig->fake);
}

static void rig_close(Rig *rig)
{
    terrain_close(rig->terrain, &rig->fake.gpu);
    fake_gpu_free(&rig->fake);
    pack_close(rig->pack);
}

static void aim(Rig *rig, double x, double y, double altitude_m, double heading_deg)
{
    rig->camera = camera_make(pose_over(rig->pack, x, y, altitude_m, heading_deg, -20), lens,
                              rig->look.exaggeration);
}

static const Frame *step(Rig *rig)
{
    return terrain_update(rig->terrain, &rig->camera, &rig->look, &rig->fake.gpu,
                          rig->now_s += 1.0 / 60);
}

static const Frame *rest(Rig *rig)
{
    return settle(rig->terrain, &rig->camera, &rig->look, &rig->fake.gpu, &rig->now_s);
}

static uint64_t hash_bytes(uint64_t hash, const void *data, size_t size)
{
    return hash_add(hash, bytes_checksum(0, data, size));
}

static uint64_t hash_frame(const Rig *rig, const Frame *frame)
{
    const Surface *surface = fake_surface(&rig->fake, frame);
    uint64_t hash =
        hash_bytes(0, surface->vertices.items, surface->vertices.count * sizeof(Vertex));
    hash = hash_bytes(hash, surface->indices.items, surface->indices.count * sizeof(uint32_t));
    for (size_t i = 0; i < frame->parts.count; i++) {
        const Patch *patch = frame->parts.items[i]->to;
        hash = patch
                   ? hash_bytes(hash, fake_pixels(&rig->fake, patch), rect_area(patch->texels) * 4)
                   : hash;
    }
    return hash;
}

static void a_settled_frame_depends_only_on_the_view(void **state)
{
    const TerrainOptions variants[] = {
        {.threads = 1, .settled_only = true}, {.threads = 4, .plain_c = true}, {.threads = 2}};
    uint64_t first = 0;
    for (size_t v = 0; v < COUNT_OF(variants); v++) {
        Rig rig;
        rig_open(&rig, *state, variants[v]);
        for (int32_t frame = 0; frame < 150 && v == 2;
             frame++) { // it arrives from elsewhere, over a slow link
            rig.spy->delay_ms = frame % 4;
            aim(&rig, 900 - 4 * frame, 500, 1700, 3 * frame);
            step(&rig);
            clock_sleep_s(0.002);
        }
        aim(&rig, 300, 500, 1600, 70);
        const uint64_t hash = hash_frame(&rig, rest(&rig));
        first = v ? first : hash;
        assert_int_equal(hash, first);
        aim(&rig, 301, 500, 1600, 70);
        assert_int_not_equal(hash_frame(&rig, rest(&rig)), first);
        assert_int_equal(rig.spy->repeats, 0); // no byte is read twice while it is cached
        rig_close(&rig);
    }
}

static uint64_t edge_key(const Surface *surface, uint32_t a, uint32_t b)
{
    const Vertex *vertices = surface->vertices.items;
    uint64_t hash = 0;
    for (int32_t i = 0; i < 12; i++)
        hash = hash_add_real(
            hash, (i % 2 ? vertices[i < 6 ? a : b].from : vertices[i < 6 ? a : b].to)[i / 2 % 3]);
    return hash >> 1;
}

// Every edge has a twin with the same bits at both ends of the fade, except at the foot of the
// wall.
static void assert_closed(const Surface *surface)
{
    Map edges = {0};
    const uint32_t *indices = surface->indices.items;
    for (size_t i = 0; i < surface->indices.count; i++)
        map_put(&edges, edge_key(surface, indices[i], indices[i / 3 * 3 + (i + 1) % 3]));
    const Part *wall = &surface->parts.items[surface->parts.count - 1];
    for (size_t i = 0; i < wall->first_index; i++)
        assert_true(
            map_has(&edges, edge_key(surface, indices[i / 3 * 3 + (i + 1) % 3], indices[i])));
    map_free(&edges);
}

static void every_frame_is_closed_whatever_the_flight(void **state)
{
    for (int32_t variant = 0; variant < 4; variant++) {
        Rig rig;
        rig_open(&rig, *state, (TerrainOptions){.memory_bytes = variant == 1 ? 6 << 20 : 0});
        rig.spy->delay_ms = variant == 2 ? 8 : 0;
        rig.look.exaggeration = variant == 2 ? 10 : 1;
        rig.look.force_levels = variant == 3;
        rig.look.levels[1] = rig.look.levels[2] = 4;
        uint32_t checked = 0;
        uint64_t seed = 5;
        for (int32_t frame = 0, scenes = 0, jump = 0; scenes < 10; frame++) {
            jump = frame % 50 ? jump : random_below(&seed, 700);
            aim(&rig, (jump + 5 * frame) % 1000, 100 + jump, 1650, 9 * frame);
            rig.look.stitching.method = (Method)((scenes / 3 + variant) % METHOD_COUNT);
            const Frame *drawn = step(&rig);
            if (drawn->surface && drawn->surface->buffers != checked) {
                assert_closed(fake_surface(&rig.fake, drawn));
                checked = drawn->surface->buffers;
                scenes++;
            }
            clock_sleep_s(0.001);
        }
        rig_close(&rig);
    }
}

static float colour_on(const Rig *rig, const Patch *patch, double x, double y)
{
    float uv[2];
    patch_coordinates(patch, x, y, uv);
    const double u = uv[0] * (double)patch->texels.width - 0.5,
                 v = uv[1] * (double)patch->texels.height - 0.5;
    const uint8_t *upper = fake_pixels(&rig->fake, patch) +
                           4 * at((int32_t)u, (int32_t)v, patch->texels.width) + 1,
                  *lower = upper + at(0, 4, patch->texels.width);
    return (float)mix(mix(upper[0], upper[4], u - floor(u)), mix(lower[0], lower[4], u - floor(u)),
                      v - floor(v));
}

// The largest difference between two patches' filtered green along the borders that they share.
static double largest_seam(const Rig *rig, const Frame *frame, int32_t *levels_met)
{
    double worst = 0;
    const Part *parts = frame->surface->parts.items,
               *wall = parts + frame->surface->parts.count - 1;
    for (const Part *a = parts; a < wall; a++) {
        for (const Part *b = parts; b < a; b++) {
            const Rect border = rect_overlap(node_samples(&rig->pack->manifest, a->to->leaf.area),
                                             node_samples(&rig->pack->manifest, b->to->leaf.area));
            *levels_met += !rect_is_empty(border) && a->to->leaf.level != b->to->leaf.level;
            for (int32_t i = 0; i < 50 && !rect_is_empty(border); i++) {
                const double x = border.x + (border.width - 1) * i / 50.0,
                             y = border.y + (border.height - 1) * i / 50.0;
                worst =
                    fmax(worst, fabsf(colour_on(rig, a->to, x, y) - colour_on(rig, b->to, x, y)));
            }
        }
    }
    return worst;
}

static float crags(int32_t x, int32_t y)
{
    return hills(x, y) + speckles(x, y, 0) / 8;
}

static void neighbours_agree_on_border_texels(void **state)
{
    const char *folders[] = {
        *state, sample_write((Sample){.width = 1400, .height = 1200, .height_at = crags}),
        sample_write((Sample){.width = 70,
                              .height = 60,
                              .shift = 4,
                              .cell_m = 160,
                              .height_at = hills,
                              .colour_at = speckles})};
    for (size_t i = 0; i < COUNT_OF(folders); i++) {
        Rig rig;
        rig_open(&rig, folders[i], (TerrainOptions){.settled_only = true});
        rig.look.tolerance = 2;
        aim(&rig, 2, rig.pack->manifest.grid.height - 2, 1800, 55);
        int32_t levels_met = 0;
        assert_at_most(largest_seam(&rig, rest(&rig), &levels_met), 2.5);
        assert_true(levels_met > 3);
        rig.look.stitching.method = METHOD_NONE;
        assert_true(largest_seam(&rig, rest(&rig), &levels_met) > 4);
        rig_close(&rig);
    }
}

static void the_loop_runs_on_while_reads_hang(void **state)
{
    Rig rig;
    rig_open(&rig, *state, (TerrainOptions){0});
    rig.spy->held = true;
    aim(&rig, 300, 500, 1600, 70);
    while (!step(&rig)->surface)
        terrain_wait(rig.terrain, 0.01);
    for (int32_t frame = 0; frame < 100; frame++)
        assert_true(step(&rig)->triangles > 0 && !step(&rig)->settled && step(&rig)->behind == 1);
    rig.spy->held = false;
    assert_true(rest(&rig)->behind == 0);
    rig_close(&rig);
}

static void lost_blocks_leave_tapered_ground_until_they_come(void **state)
{
    Rig rig;
    rig_open(&rig, *state, (TerrainOptions){.settled_only = true});
    aim(&rig, 300, 500, 1600, 70);
    const uint64_t whole = hash_frame(&rig, rest(&rig));
    rig_close(&rig);

    rig_open(&rig, *state, (TerrainOptions){.settled_only = true});
    rig.spy->fail_from = rig.pack->manifest.layers[LAYER_IMAGERY].bytes * 6 / 10;
    aim(&rig, 300, 500, 1600, 70);
    Error error;
    int32_t levels_met = 0;
    assert_at_most(largest_seam(&rig, rest(&rig), &levels_met), 2.5);
    assert_true(store_failures(terrain_store(rig.terrain), &error) > 0 &&
                strstr(error.text, "link is down"));
    assert_int_not_equal(hash_frame(&rig, rest(&rig)), whole);
    rig.spy->fail_from = 0;
    store_retry(terrain_store(rig.terrain));
    assert_int_equal(hash_frame(&rig, rest(&rig)), whole);
    assert_int_equal(rig.spy->repeats, 0); // the detail that was held back needed no new read
    rig_close(&rig);
}

static void a_small_budget_evicts_and_gives_up_the_finest_levels(void **state)
{
    const size_t budget = 8 << 20;
    Rig rig;
    rig_open(&rig, *state, (TerrainOptions){.memory_bytes = budget, .settled_only = true});
    for (int32_t stop = 0; stop < 12; stop++) {
        aim(&rig, 100 + 300 * (stop % 3), 100 + 600 * (stop % 2), 1600, 120 * stop + 70);
        rest(&rig);
        step(&rig);
        assert_at_most(store_bytes(terrain_store(rig.terrain)) + rig.fake.textures.count * 100000,
                       budget);
    }
    assert_true(rig.spy->repeats > 0);
    aim(&rig, 300, 500, 1600, 70);
    rest(&rig);
    assert_true(terrain_plan(rig.terrain)->over_budget);
    rig_close(&rig);
}

static void windows_nest_round_the_focus_with_three_levels_each(void **state)
{
    Rig rig;
    rig_open(&rig, *state, (TerrainOptions){.settled_only = true});
    rig.camera = camera_make(pose_over(rig.pack, 200, 300, hills(200, 300) + 600, 0, -90),
                             (Lens){64, 64, 60}, 1);
    rest(&rig);
    const Windows *windows = &terrain_plan(rig.terrain)->windows;
    assert_at_most(hypot(windows->focus.x - 200, windows->focus.y - 300), 0.01);
    assert_near(windows->focus_distance_m, 600, 60);
    assert_int_equal(windows->nested[0].tile, 64); // 2 * 600 m * tan(30 degrees) is 69 cells
    for (const Window *w = windows->nested; w < windows->nested + windows->count; w++) {
        assert_at_most(fabs(w->x + 1.5 * w->tile - 200), w->tile / 8.0);
        assert_int_equal(w->tile_levels[4], w->levels[LEVEL_H]);
        for (int32_t i = 0; i < 9; i++)
            assert_true(w->tile_levels[i] == w->levels[LEVEL_H] ||
                        w->tile_levels[i] == w->levels[LEVEL_M] ||
                        w->tile_levels[i] == w->levels[LEVEL_L]);
    }
    const Window *outer = &windows->nested[windows->count - 1];
    assert_true(outer->x <= 0 && outer->x + 3 * outer->tile >= 1000 &&
                outer->levels[LEVEL_L] > outer->levels[LEVEL_H]);
    rig_close(&rig);
}

static int set_up(void **state)
{
    *state = (void *)sample_write((Sample){.width = 1001,
                                           .height = 830,
                                           .shift = 1,
                                           .quality = 40,
                                           .height_at = hills,
                                           .colour_at = speckles});
    return 0;
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_settled_frame_depends_only_on_the_view),
        cmocka_unit_test(every_frame_is_closed_whatever_the_flight),
        cmocka_unit_test(neighbours_agree_on_border_texels),
        cmocka_unit_test(the_loop_runs_on_while_reads_hang),
        cmocka_unit_test(lost_blocks_leave_tapered_ground_until_they_come),
        cmocka_unit_test(a_small_budget_evicts_and_gives_up_the_finest_levels),
        cmocka_unit_test(windows_nest_round_the_focus_with_three_levels_each)};
    return cmocka_run_group_tests(tests, set_up, NULL);
}
