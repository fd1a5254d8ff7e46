// The streaming core, with a stand-in for the GPU.
#include "support/support.h"

static const Lens lens = {480, 270, 60};

typedef struct {
    Spy *spy;
    Source *source;
    Streamer *streamer;
    FakeBackend fake;
    ViewSettings settings;
    Camera camera;
    double now_s;
} Rig;

static void rig_open(Rig *rig, const char *folder, StreamerOptions options)
{
    *rig = (Rig){.settings = plain_settings()};
    rig->source = spy_open(folder, &rig->spy);
    rig->streamer = streamer_open(rig->source, &options);
    fake_backend_init(&rig->fake);
}

static void rig_close(Rig *rig)
{
    streamer_close(rig->streamer, &rig->fake.backend);
    fake_backend_free(&rig->fake);
    source_close(rig->source);
}

static void aim(Rig *rig, double x, double y, double altitude_m, double heading_deg)
{
    rig->camera = camera_make(WGS84, pose_over(rig->source, x, y, altitude_m, heading_deg, -20),
                              lens, rig->settings.exaggeration);
}

static const Frame *step(Rig *rig)
{
    return streamer_update(rig->streamer, &rig->camera, &rig->settings, &rig->fake.backend,
                           rig->now_s += 1.0 / 60);
}

static const Frame *rest(Rig *rig)
{
    return settle(rig->streamer, &rig->camera, &rig->settings, &rig->fake.backend, &rig->now_s);
}

static uint64_t hash_bytes(uint64_t hash, const void *data, size_t size)
{
    return hash_add(hash, bytes_checksum(0, data, size));
}

static uint64_t hash_frame(Rig *rig, const Frame *frame)
{
    const MeshData *mesh = fake_mesh(&rig->fake, frame);
    uint64_t hash = hash_bytes(0, mesh->vertices, mesh->vertex_count * sizeof(Vertex));
    hash = hash_bytes(hash, mesh->indices, mesh->index_count * sizeof(uint32_t));
    for (size_t i = 0; i < frame->parts.count; i++) {
        const TexturePatch *patch = frame->parts.items[i]->to;
        hash = patch
                   ? hash_bytes(hash, fake_pixels(&rig->fake, patch), rect_area(patch->texels) * 4)
                   : hash;
    }
    return hash;
}

static void a_settled_frame_depends_only_on_the_view(void **state)
{
    const StreamerOptions variants[] = {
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

static uint64_t edge_key(const MeshData *mesh, uint32_t a, uint32_t b)
{
    const Vertex *vertices = mesh->vertices;
    uint64_t hash = 0;
    for (int32_t i = 0; i < 12; i++)
        hash = hash_add_real(
            hash, (i % 2 ? vertices[i < 6 ? a : b].from : vertices[i < 6 ? a : b].to)[i / 2 % 3]);
    return hash >> 1;
}

// Every edge has a twin with the same bits at both ends of the fade, except at the foot of the
// wall.
static void assert_closed(const MeshData *mesh, const Frame *frame)
{
    const MorphMesh *morph = frame->morph;
    Map edges = {0};
    const uint32_t *indices = mesh->indices;
    for (size_t i = 0; i < mesh->index_count; i++)
        map_put(&edges, edge_key(mesh, indices[i], indices[i / 3 * 3 + (i + 1) % 3]));
    const MeshPart *wall = &morph->parts.items[morph->parts.count - 1];
    for (size_t i = 0; i < fake_first_index(frame, wall); i++)
        assert_true(map_has(&edges, edge_key(mesh, indices[i / 3 * 3 + (i + 1) % 3], indices[i])));
    map_free(&edges);
}

static void every_frame_is_closed_whatever_the_flight(void **state)
{
    for (int32_t variant = 0; variant < 4; variant++) {
        Rig rig;
        rig_open(&rig, *state, (StreamerOptions){.memory_bytes = variant == 1 ? 6 << 20 : 0});
        rig.spy->delay_ms = variant == 2 ? 8 : 0;
        rig.settings.exaggeration = variant == 2 ? 10 : 1;
        rig.settings.force_levels = variant == 3;
        rig.settings.levels[1] = rig.settings.levels[2] = 4;
        uint32_t checked = 0;
        uint64_t seed = 5;
        for (int32_t frame = 0, scenes = 0, jump = 0; scenes < 10; frame++) {
            jump = frame % 50 ? jump : random_below(&seed, 700);
            aim(&rig, (jump + 5 * frame) % 1000, 100 + jump, 1650, 9 * frame);
            rig.settings.stitching.method = (Method)((scenes / 3 + variant) % METHOD_COUNT);
            const Frame *drawn = step(&rig);
            if (drawn->morph && drawn->morph->batches.items->uploaded != checked) {
                assert_closed(fake_mesh(&rig.fake, drawn), drawn);
                checked = drawn->morph->batches.items->uploaded;
                scenes++;
            }
            clock_sleep_s(0.001);
        }
        rig_close(&rig);
    }
}

static float colour_on(const Rig *rig, const TexturePatch *patch, double x, double y)
{
    float uv[2];
    texture_patch_uv(patch, x, y, uv);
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
    const MeshPart *parts = frame->morph->parts.items,
                   *wall = parts + frame->morph->parts.count - 1;
    for (const MeshPart *a = parts; a < wall; a++) {
        for (const MeshPart *b = parts; b < a; b++) {
            const Rect border = rect_overlap(node_samples(rig->source->info, a->to->leaf.area),
                                             node_samples(rig->source->info, b->to->leaf.area));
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
        rig_open(&rig, folders[i], (StreamerOptions){.settled_only = true});
        rig.settings.tolerance = 2;
        aim(&rig, 2, rig.source->info->grid.height - 2, 1800, 55);
        int32_t levels_met = 0;
        assert_at_most(largest_seam(&rig, rest(&rig), &levels_met), 2.5);
        assert_true(levels_met > 3);
        rig.settings.stitching.method = METHOD_NONE;
        assert_true(largest_seam(&rig, rest(&rig), &levels_met) > 4);
        rig_close(&rig);
    }
}

static void the_loop_runs_on_while_reads_hang(void **state)
{
    Rig rig;
    rig_open(&rig, *state, (StreamerOptions){0});
    rig.spy->held = true;
    aim(&rig, 300, 500, 1600, 70);
    while (!step(&rig)->morph)
        streamer_wait(rig.streamer, 0.01);
    for (int32_t frame = 0; frame < 100; frame++)
        assert_true(step(&rig)->triangles > 0 && !step(&rig)->settled && step(&rig)->behind == 1);
    rig.spy->held = false;
    assert_true(rest(&rig)->behind == 0);
    rig_close(&rig);
}

static void lost_blocks_leave_tapered_ground_until_they_come(void **state)
{
    Rig rig;
    rig_open(&rig, *state, (StreamerOptions){.settled_only = true});
    aim(&rig, 300, 500, 1600, 70);
    const uint64_t whole = hash_frame(&rig, rest(&rig));
    rig_close(&rig);

    rig_open(&rig, *state, (StreamerOptions){.settled_only = true});
    rig.spy->fail_from = rig.source->info->layers[LAYER_IMAGERY].bytes * 6 / 10;
    aim(&rig, 300, 500, 1600, 70);
    Error error;
    int32_t levels_met = 0;
    assert_at_most(largest_seam(&rig, rest(&rig), &levels_met), 2.5);
    assert_true(block_cache_failures(streamer_cache(rig.streamer), &error) > 0 &&
                strstr(error.text, "link is down"));
    assert_int_not_equal(hash_frame(&rig, rest(&rig)), whole);
    rig.spy->fail_from = 0;
    streamer_retry(rig.streamer);
    assert_int_equal(hash_frame(&rig, rest(&rig)), whole);
    assert_int_equal(rig.spy->repeats, 0); // the detail that was held back needed no new read
    rig_close(&rig);
}

static size_t held_bytes(Rig *rig)
{
    const Map *heights = &step(rig)->ground.to->heights;
    size_t bytes = block_cache_bytes(streamer_cache(rig->streamer)) + rig->fake.texture_bytes,
           cursor = 0;
    for (const MapValue *value; (value = map_next(heights, &cursor));)
        bytes += rect_area(((const HeightPatch *)value->pointer)->samples) * sizeof(float);
    return bytes;
}

static void a_small_budget_evicts_and_gives_up_the_finest_levels(void **state)
{
    const size_t budget = 8 << 20;
    Rig rig;
    rig_open(&rig, *state, (StreamerOptions){.memory_bytes = budget, .settled_only = true});
    for (int32_t stop = 0; stop < 12; stop++) {
        aim(&rig, 100 + 300 * (stop % 3), 100 + 600 * (stop % 2), 1600, 120 * stop + 70);
        rest(&rig);
        step(&rig);
        assert_at_most(held_bytes(&rig), budget);
    }
    assert_true(rig.spy->repeats > 0);
    aim(&rig, 300, 500, 1600, 70);
    rest(&rig);
    assert_true(streamer_plan(rig.streamer)->layout.shrinks > 0);
    rig_close(&rig);
}

static double swell_m(double x, double y)
{
    return 120 * sin(x / 17) * cos(y / 23);
}

static float swell(int32_t x, int32_t y)
{
    return (float)swell_m(x, y);
}

// Each sample's distance from the triangles over it, in error bounds: the RMS and the largest.
static void measure_mesh(Rig *rig, const Frame *frame, double *rms, double *most)
{
    const MeshData *mesh = fake_mesh(&rig->fake, frame);
    const Grid *grid = &rig->source->info->grid;
    double squares = 0, count = 0;
    *most = 0;
    for (size_t p = 0; p < frame->parts.count; p++) {
        const MeshPart *part = frame->parts.items[p];
        for (uint32_t i = 0; part->to && i < part->index_count; i += 3) {
            Vec3 centre = frame->morph->origin;
            for (uint32_t corner = 0; corner < 3; corner++)
                centre = vec3_along(
                    centre,
                    vec3_load(
                        mesh->vertices[mesh->indices[fake_first_index(frame, part) + i + corner]]
                            .to),
                    1.0 / 3);
            const Vec3 seen = camera_project(&rig->camera, centre);
            if (seen.z <= 0 || seen.x < 0 || seen.x > lens.width || seen.y < 0 ||
                seen.y > lens.height)
                continue;
            double height_m;
            const GridPoint point = grid_locate(grid, body_locate(WGS84, centre, &height_m));
            const double bounds = fabs(height_m - swell_m(point.x, point.y)) /
                                  (vec3_distance(centre, rig->camera.eye) * acuity_slope(lens, 1));
            squares += bounds * bounds;
            count++;
            *most = fmax(*most, bounds);
        }
    }
    assert_true(count > 300);
    *rms = sqrt(squares / count);
}

static void the_default_mesh_keeps_to_the_error_bound_and_no_finer(void **state)
{
    (void)state;
    for (int32_t photo = 0; photo < 2; photo++) {
        Rig rig;
        rig_open(&rig,
                 sample_write((Sample){.width = 700,
                                       .height = 700,
                                       .height_at = swell,
                                       .colour_at = photo ? speckles : NULL}),
                 (StreamerOptions){.settled_only = true});
        rig.camera = camera_make(WGS84, pose_over(rig.source, 350, 600, 1500, 0, -55), lens, 1);
        double rms, most;
        measure_mesh(&rig, rest(&rig), &rms, &most);

        assert_near(rms, photo ? 0.45 : 0.65, 0.1);
        assert_at_most(most, photo ? 1.6 : 2.8);
        rig_close(&rig);
    }
}

static void only_what_is_in_view_is_drawn_and_nearest_first(void **state)
{
    Rig rig;
    rig_open(&rig, *state, (StreamerOptions){.settled_only = true});
    rig.settings.occlusion = false;
    aim(&rig, 800, 600, 1700, 300);
    const Frame *frame = rest(&rig);
    assert_in_range(frame->parts.count, 4, frame->morph->parts.count * 3 / 4);
    const Rect first = node_samples(rig.source->info, frame->parts.items[0]->to->leaf.area);
    assert_false(rect_is_empty(rect_overlap(rect_grown(first, 130), (Rect){800, 600, 1, 1})));
    rig_close(&rig);
}

static void a_small_move_repaints_little_and_uploads_come_a_few_at_a_time(void **state)
{
    Rig rig;
    rig_open(&rig, *state, (StreamerOptions){0});
    aim(&rig, 300, 500, 1600, 70);
    const size_t patches = rest(&rig)->ground.to->textures.count;
    uint32_t made = rig.fake.textures_made, most = 0;
    aim(&rig, 301, 500, 1600, 70);
    rest(&rig);
    assert_at_most(rig.fake.textures_made - made, 0.5 * (double)patches);
    rig.settings.sun_deg[0] += 90;
    rig.fake.upload_s = 0.002; // more than a frame allows
    const uint32_t before = made = rig.fake.textures_made;
    for (; !step(&rig)->settled; made = rig.fake.textures_made) {
        most = rig.fake.textures_made - made > most ? rig.fake.textures_made - made : most;
        clock_sleep_s(0.005);
    }
    assert_true(most == 1 && made - before >= patches);
    rig_close(&rig);
}

static void the_grounds_height_follows_a_fade(void **state)
{
    Rig rig;
    rig_open(&rig, *state, (StreamerOptions){0});
    rig.spy->held = true;
    aim(&rig, 300, 500, 1600, 70);
    const GridPoint point = {341, 487};
    while (!step(&rig)->morph)
        streamer_wait(rig.streamer, 0.01);
    rig.spy->held = false;
    int32_t between = 0;
    for (const Frame *frame; !(frame = step(&rig))->settled; streamer_wait(rig.streamer, 0.01)) {
        const Ground *ground = &frame->ground;
        if (!ground->from)
            continue;
        const double from_m = patch_set_height_m(ground->from, point),
                     to_m = patch_set_height_m(ground->to, point);
        assert_near(ground_height_m(ground, point), from_m + ground->fade * (to_m - from_m), 1e-6);
        between += fabs(to_m - from_m) > 0.01 && ground->fade < 0.9;
    }
    assert_true(between > 3);
    rig_close(&rig);
}

static float whole_earth(int32_t x, int32_t y)
{
    return 20 * hills(x, y) - 20000;
}

static void a_planet_is_closed_at_the_date_line_and_the_poles(void **state)
{
    (void)state;
    const char *folder = sample_write(
        (Sample){.width = 1201, .height = 600, .is_globe = true, .height_at = whole_earth});
    const Pose poses[] = {{{10, 179.5}, 4e5, 90, -40},
                          {{88, -170}, 2e5, 0, -30},
                          {{-89.9, 20}, 1e6, 0, -90},
                          {{0, 180}, 2e7, 0, -90}};
    Rig rig;
    rig_open(&rig, folder, (StreamerOptions){0});
    rig.spy->delay_ms = 2;
    uint32_t checked = 0;
    int32_t scenes = 0;
    for (size_t i = 0; i < COUNT_OF(poses); i++) {
        rig.camera = camera_make(WGS84, poses[i], lens, 1);
        for (const Frame *frame; !(frame = step(&rig))->settled; clock_sleep_s(0.001)) {
            if (!frame->morph || frame->morph->batches.items->uploaded == checked)
                continue;
            checked = frame->morph->batches.items->uploaded;
            assert_closed(fake_mesh(&rig.fake, frame), frame);
            for (size_t p = 0; p < frame->morph->parts.count; p++) // and it has no wall
                assert_true(frame->morph->parts.items[p].to ||
                            frame->morph->parts.items[p].index_count == 0);
            scenes++;
        }
    }
    assert_true(scenes >= 4);
    rig_close(&rig);
}

static void what_is_beyond_the_horizon_is_not_asked_for(void **state)
{
    (void)state;
    Rig rig;
    rig_open(
        &rig,
        sample_write((Sample){.width = 2048, .height = 1024, .is_globe = true, .height_at = hills}),
        (StreamerOptions){.settled_only = true});
    rig.settings.occlusion = false;
    rig.settings.tolerance = 0.1;
    rig.camera = camera_make(WGS84, (Pose){{20, 20}, 1e6, 0, -90}, lens, 1);
    const Frame *frame = rest(&rig);
    const Plan *plan = streamer_plan(rig.streamer);
    const Rect far_side = {113, 626, 1, 1}; // straight ahead, through the planet
    assert_true(plan->wishes.count > 3 && frame->parts.count > 0);
    for (size_t i = 0; i < plan->wishes.count; i++)
        assert_true(plan->wishes.items[i].node.level > 0 ||
                    rect_is_empty(rect_overlap(
                        node_samples(rig.source->info, plan->wishes.items[i].node), far_side)));
    const Horizon horizon = terrain_horizon(rig.source->info, &rig.camera, 1);
    for (int32_t side = 0; side < 2; side++) // it lies 30.2 degrees off
        assert_true(horizon_hides(&horizon,
                                  body_position(WGS84, up_at((LatLon){side ? 54 : 49, 20}), 0),
                                  1000, 1000) == side);
    rig_close(&rig);
}

static float walled(int32_t x, int32_t y)
{
    return abs(x - 200) < 70 ? 3000 : hills(x, y) + speckles(x, y, 0) / 4;
}

static float walled_with_a_void(int32_t x, int32_t y)
{
    return x < 9 && y < 9 ? NAN : walled(x, y);
}

static void a_void_elsewhere_leaves_occlusion_on(void **state)
{
    (void)state;
    Rig rig;
    rig_open(&rig,
             sample_write((Sample){.width = 1500, .height = 1500, .height_at = walled_with_a_void}),
             (StreamerOptions){.settled_only = true});
    rig.camera = camera_make(WGS84, pose_over(rig.source, 30, 750, 1700, 90, 0), lens, 1);
    size_t wishes[2];
    for (int32_t on = 0; on < 2; on++) {
        rig.settings.occlusion = on;
        rest(&rig);
        wishes[on] = streamer_plan(rig.streamer)->wishes.count;
    }
    assert_at_most(wishes[1], 0.7 * (double)wishes[0]);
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
        cmocka_unit_test(the_default_mesh_keeps_to_the_error_bound_and_no_finer),
        cmocka_unit_test(only_what_is_in_view_is_drawn_and_nearest_first),
        cmocka_unit_test(a_small_move_repaints_little_and_uploads_come_a_few_at_a_time),
        cmocka_unit_test(the_grounds_height_follows_a_fade),
        cmocka_unit_test(a_planet_is_closed_at_the_date_line_and_the_poles),
        cmocka_unit_test(what_is_beyond_the_horizon_is_not_asked_for),
        cmocka_unit_test(a_void_elsewhere_leaves_occlusion_on),
        cmocka_unit_test(the_loop_runs_on_while_reads_hang),

        cmocka_unit_test(lost_blocks_leave_tapered_ground_until_they_come),
        cmocka_unit_test(a_small_budget_evicts_and_gives_up_the_finest_levels)};
    return cmocka_run_group_tests(tests, set_up, NULL);
}
