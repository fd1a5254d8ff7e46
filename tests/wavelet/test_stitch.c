#include "support/support.h"

#include "base/plane.h"
#include "source/region.h"

static float *read_with(const Source *pack, const Weighting *weighting, int32_t level, Rect samples)
{
    Error error;
    float *plane = region_read(
        pack, LAYER_HEIGHT, level, samples,
        &(RegionOptions){.kernels = kernels_select(true), .threads = 1, .weighting = weighting},
        &error);
    assert_non_null(plane);
    return plane;
}

static float rough(int32_t x, int32_t y)
{
    return hills(x, y) + speckles(x, y, 0);
}

// Tiles are missing at random, so neighbours can be any number of levels apart.
static bool has_by_chance(const void *context, int32_t level, int32_t x, int32_t y)
{
    return level >= 4 || (hash_add(*(const uint64_t *)context, node_key((Node){level, x, y})) % 4 &&
                          has_by_chance(context, level + 1, x >> 1, y >> 1));
}

static void a_sample_is_the_same_in_any_rectangle(void **state)
{
    const Source *pack = *state;
    const Rect all = {0, 0, 401, 386};
    for (uint64_t seed = 0; seed < 16; seed++) {
        const TileTree tree = {32, (double)(seed % 3) * 1.5, has_by_chance, &seed};
        const Weighting weighting = {
            {(Method)(seed % METHOD_COUNT), (Profile)(seed % PROFILE_COUNT), {0.5, 1}},
            all,
            &tree,
            NULL,
            false};
        float *whole = read_with(pack, &weighting, 0, all);
        for (uint64_t random = seed << 8, i = 0; i < 6; i++) {
            const Rect r = rect_overlap(
                all, (Rect){random_below(&random, 401), random_below(&random, 386),
                            1 + random_below(&random, 90), 1 + random_below(&random, 90)});
            float *part = read_with(pack, &weighting, 0, r);
            for (int32_t y = 0; y < r.height; y++)
                assert_memory_equal(part + at(0, y, r.width), whole + at(r.x, r.y + y, all.width),
                                    (size_t)r.width * sizeof(float));
            free(part);
        }
        free(whole);
    }
}

// This is what lets a coarse patch be drawn with bilinear filtering beside a fine one.
static void method_two_leaves_missing_tiles_to_the_coarser_level(void **state)
{
    const Source *pack = *state;
    const Rect all = {0, 0, 401, 386}, half = {0, 0, 201, 193};
    int32_t checked = 0;
    for (uint64_t seed = 0; seed < 6; seed++) {
        const TileTree tree = {32, 0, has_by_chance, &seed};
        const Weighting weighting = {
            {METHOD_MOSAIC, (Profile)(seed % PROFILE_COUNT), {0.5, 1}}, all, &tree, NULL, false};
        float *fine = read_with(pack, &weighting, 0, all),
              *coarse = read_with(pack, &weighting, 1, half);
        for (int32_t i = 0; i < all.width * all.height; i++) {
            const int32_t x = i % all.width, y = i / all.width;
            if (has_by_chance(&seed, 0, x / 32, y / 32) &&
                has_by_chance(&seed, 0, max_i32(x - 1, 0) / 32, max_i32(y - 1, 0) / 32))
                continue;
            assert_near(fine[i], plane_sample(coarse, half, x / 2.0, y / 2.0), 1e-3);
            checked++;
        }
        free(fine);
        free(coarse);
    }
    assert_true(checked > 100000);
}

static void profiles_follow_the_papers_equations(void **state)
{
    (void)state;
    const double expected[PROFILE_COUNT] = {0.75, exp(-64 / (2 * (32.0 * 32 - 1) / 12)),
                                            0.5 + 0.5 * cos(PI / 4)};
    for (int32_t profile = 0; profile < PROFILE_COUNT; profile++) {
        const Stitching stitching = {
            METHOD_MOSAIC, (Profile)profile, {0.25, 0.75}}; // a = 16 and b = 48 of 64
        assert_near(weights_profile(&stitching, 15.0 / 64, 64), 1, 0);
        assert_near(weights_profile(&stitching, 24.0 / 64, 64), expected[profile], 1e-6);
        assert_near(weights_profile(&stitching, 49.0 / 64, 64), 0, 0);
    }
}

static float weight_at(Method method, int32_t level, double tile_x, double tile_y)
{
    const TilePattern pattern = {0, 0, 1024, {0, 2, 3}, {3, 3}};
    const Weighting weighting = {
        {method, PROFILE_LINEAR, {0.5, 1}}, {0, 0, 3072, 3072}, NULL, &pattern, false};
    float weight;
    weights_fill(
        &weighting, level,
        (Rect){(int32_t)ldexp(tile_x * 512, -level), (int32_t)ldexp(tile_y * 512, -level), 1, 1},
        &weight);
    return weight;
}

static void method_one_masks_each_tile_by_its_place(void **state)
{
    (void)state;
    for (int32_t level = 0; level < 3;
         level++) { // radial, with a core that shrinks with the subband
        assert_near(weight_at(METHOD_TILES, level, 1.3, 1.7), 1, 0);
        assert_near(weight_at(METHOD_TILES, level, 1, 1.5), 0.5, 0.02);
        assert_near(weight_at(METHOD_TILES, level, 1, 1), 0, 0.02);
    }
    assert_near(weight_at(METHOD_TILES, 2, 0.01, 1.5), 1, 0); // left: a horizontal band of ones
    assert_near(weight_at(METHOD_TILES, 2, 0.5, 1.125), 0.5, 0.02);
    assert_near(weight_at(METHOD_TILES, 2, 1.5, 0.01), 1, 0); // above: a vertical one
    assert_near(weight_at(METHOD_TILES, 2, 1.125, 0.5), 0.5, 0.02);
    assert_near(weight_at(METHOD_TILES, 2, 0.5, 0.5), 0, 0);   // corners lack this level,
    assert_near(weight_at(METHOD_TILES, 3, 0.99, 0.99), 1, 0); // and keep their own untouched
}

static void method_two_tapers_only_towards_what_is_missing(void **state)
{
    (void)state;
    assert_near(weight_at(METHOD_MOSAIC, 0, 1.125, 1.5), 0.5, 0.02);
    assert_near(weight_at(METHOD_MOSAIC, 2, 1, 1.5), 1, 0); // H and M both have level 2
    assert_near(weight_at(METHOD_MOSAIC, 2, 1.125, 1.125), sqrt(0.5),
                0.06); // the diagonal step to L
    assert_near(weight_at(METHOD_NONE, 0, 1, 1.5), 1, 0);
    assert_near(weight_at(METHOD_NONE, 0, 0.999, 1.5), 0, 0);
}

static float gentle_slope(int32_t x, int32_t y)
{
    return floorf(0.1f * (float)x + 0.013f * (float)y + 0.5f);
}

// Whole-number lifting would leave steps of a metre wherever detail is absent or tapered.
static void coarse_and_tapered_slopes_have_no_terraces(void **state)
{
    (void)state;
    Source *pack = sample_open((Sample){.width = 768, .height = 768, .height_at = gentle_slope});
    const Rect all = {0, 0, 768, 768};
    const TilePattern pattern = {0, 0, 256, {0, 4, 4}, {0, 0}};
    float *heights =
        read_with(pack, &(Weighting){DEFAULT_STITCHING, all, NULL, &pattern, false}, 0, all);
    for (int32_t y = 20; y < 740; y++) {
        for (int32_t x = 20; x < 740; x++) {
            const float step = heights[at(x + 1, y, 768)] - heights[at(x, y, 768)];
            const bool coarse = x < 255 || y < 256 || x > 512 || y > 512;
            assert_near(step,
                        coarse                                        ? 0.1
                        : gentle_slope(x + 1, y) > gentle_slope(x, y) ? 0.5
                                                                      : 0,
                        coarse ? 0.11 : 0.6);
        }
    }
    free(heights);
    source_close(pack);
}

static int set_up(void **state)
{
    *state = sample_open((Sample){.width = 401, .height = 386, .height_at = rough});
    return 0;
}

static int tear_down(void **state)
{
    source_close(*state);
    return 0;
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_sample_is_the_same_in_any_rectangle),
        cmocka_unit_test(method_two_leaves_missing_tiles_to_the_coarser_level),
        cmocka_unit_test(profiles_follow_the_papers_equations),
        cmocka_unit_test(method_one_masks_each_tile_by_its_place),
        cmocka_unit_test(method_two_tapers_only_towards_what_is_missing),
        cmocka_unit_test(coarse_and_tapered_slopes_have_no_terraces)};
    return cmocka_run_group_tests(tests, set_up, tear_down);
}
