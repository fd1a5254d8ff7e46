#include "support/support.h"

#include "base/files.h"
#include "source/region.h"
#include "stream/height_range.h"

static float *read_layer(const Source *pack, LayerId layer, Error *error)
{
    return region_read_masked(pack, layer, 0, pyramid_level(&pack->info->layers[layer].pyramid, 0),
                              &(RegionOptions){.kernels = kernels_select(true), .threads = 2},
                              error);
}

static void assert_holds(const Source *pack, Sample sample)
{
    Error error;
    float *heights = read_layer(pack, LAYER_HEIGHT, &error);
    assert_non_null(heights);
    for (int32_t i = 0; i < sample.width * sample.height; i++) {
        const float expected = sample.height_at(i % sample.width, i / sample.width);
        assert_true(isnan(expected) ? isnan(heights[i]) : heights[i] == expected);
    }
    free(heights);
    if (!sample.colour_at)
        return;
    const Rect all = pyramid_level(&pack->info->layers[LAYER_IMAGERY].pyramid, 0),
               occupied = sample.occupied.width ? sample.occupied : all;
    float *rgb = read_layer(pack, LAYER_IMAGERY, &error);
    assert_non_null(rgb);
    for (int32_t i = 0; i < all.width * all.height; i++) {
        const Rect pixel = {i % all.width, i / all.width, 1, 1};
        assert_int_equal(isnan(rgb[i]) != 0, rect_is_empty(rect_overlap(pixel, occupied)));
        for (int32_t c = 0; c < 3 && !isnan(rgb[i]); c++)
            assert_true(floorf(rgb[at(i, c, all.width * all.height)] + 0.5f) ==
                        sample.colour_at(pixel.x, pixel.y, c));
    }
    free(rgb);
}

static void round_trip(Sample sample)
{
    Source *pack = sample_open(sample);
    assert_holds(pack, sample);
    source_close(pack);
}

// The patterns that make the largest coefficients.
static float worst_heights(int32_t x, int32_t y)
{
    return hash_add((uint64_t)x >> y % 3, (uint64_t)y << 20) % 2 ? 524000 : -524000;
}
static float worst_colours(int32_t x, int32_t y, int32_t c)
{
    return (x / (1 + y / 40 % 4) + y + c) % 2 ? 255 : 0;
}

static void lossless_packs_give_back_every_sample(void **state)
{
    (void)state;
    const int32_t sizes[][2] = {{1, 1}, {2, 3}, {257, 513}, {256, 256}, {1, 600}, {515, 2}};
    for (size_t i = 0; i < COUNT_OF(sizes); i++)
        round_trip((Sample){.width = sizes[i][0],
                            .height = sizes[i][1],
                            .height_at = hills,
                            .colour_at = speckles});
    round_trip((Sample){
        .width = 300, .height = 270, .height_at = worst_heights, .colour_at = worst_colours});
    for (uint64_t seed = 0, i = 0; i < 8; i++)
        round_trip((Sample){.width = 1 + random_below(&seed, 160),
                            .height = 1 + random_below(&seed, 160),
                            .shift = random_below(&seed, 5) - 2,
                            .height_at = hills,
                            .colour_at = speckles});
}

static float holed(int32_t x, int32_t y)
{
    return hypot(x - 30, y - 22) < 9 || (x > 250 && y > 100) ? NAN : hills(x, y);
}

static void voids_are_kept_and_raise_no_spike_at_any_level(void **state)
{
    (void)state;
    const Sample sample = {.width = 600, .height = 560, .height_at = holed};
    Source *pack = sample_open(sample),
           *whole = sample_open((Sample){.width = 600, .height = 560, .height_at = hills});
    assert_holds(pack, sample);
    for (int32_t level = 1; level <= 4; level++) {
        const Rect all = pyramid_level(&pack->info->layers[LAYER_HEIGHT].pyramid, level);
        const RegionOptions options = {.kernels = kernels_select(true), .threads = 2};
        Error error;
        float *with = region_read_masked(pack, LAYER_HEIGHT, level, all, &options, &error),
              *without = region_read(whole, LAYER_HEIGHT, level, all, &options, &error);
        for (size_t i = 0; i < rect_area(all); i++)
            assert_at_most(isnan(with[i]) ? 0 : fabsf(with[i] - without[i]),
                           4 << level); // ground rises 4 m a sample
        free(with);
        free(without);
    }
    source_close(pack);
    source_close(whole);
}

static void ground_with_no_imagery_costs_next_to_nothing(void **state)
{
    (void)state;
    round_trip((Sample){.width = 300,
                        .height = 280,
                        .shift = 2,
                        .height_at = hills,
                        .colour_at = speckles,
                        .occupied = {512, 250, 270, 262}});
    Source *sparse = sample_open((Sample){.width = 256,
                                          .height = 256,
                                          .shift = 6,
                                          .height_at = hills,
                                          .colour_at = speckles,
                                          .occupied = {5000, 9000, 100, 100}});
    assert_at_most(sparse->info->layers[LAYER_IMAGERY].bytes,
                   150000); // of 16384x16384 pixels
    source_close(sparse);
}

static void files_do_not_depend_on_the_number_of_threads(void **state)
{
    (void)state;
    Sample sample = {.width = 300,
                     .height = 300,
                     .shift = 1,
                     .quality = 70,
                     .threads = 1,
                     .height_at = holed,
                     .colour_at = speckles};
    Manifest *one = manifest_of(sample_write(sample));
    sample.threads = 5;
    Manifest *five = manifest_of(sample_write(sample));
    assert_memory_equal(one->digests, five->digests, sizeof one->digests);
    assert_int_not_equal(one->digests[LAYER_IMAGERY], 0);
    free(one);
    free(five);
}

static void find_range(Rect r, double range_m[2])
{
    range_m[0] = INFINITY;
    range_m[1] = -INFINITY;
    for (int32_t s = 0; s < r.width * r.height; s++) {
        const double height_m = hills(r.x + s % r.width, r.y + s / r.width);
        range_m[0] = fmin(range_m[0], height_m);
        range_m[1] = fmax(range_m[1], height_m);
    }
}

// The range is that of the parts which the samples touch, to within a 255th of a block's.
static void the_index_bounds_the_ground_tightly(void **state)
{
    (void)state;
    const Rect all = {0, 0, 2400, 300};
    Source *pack =
        sample_open((Sample){.width = all.width, .height = all.height, .height_at = hills});
    const double step_m = (pack->info->height_range_m[1] - pack->info->height_range_m[0]) / 255;
    for (uint64_t seed = 0, i = 0; i < 60; i++) {
        const int32_t level = (int32_t)(i % 4), part = RANGE_SAMPLES << level;
        const Rect r = {random_below(&seed, 2300), random_below(&seed, 250),
                        2 + random_below(&seed, 99), 2 + random_below(&seed, 49)};
        const Rect parts =
            rect_spanning(r.x & -part, r.y & -part, (rect_last_x(r) + part - 1) & -part,
                          (rect_last_y(r) + part - 1) & -part);
        double said_m[2], own_m[2], parts_m[2];
        height_range_read(pack, level, r, said_m);
        find_range(r, own_m);
        find_range(rect_overlap(parts, all), parts_m);
        assert_true(said_m[0] <= own_m[0] && own_m[1] <= said_m[1]);
        assert_near(said_m[0], parts_m[0], step_m);
        assert_near(said_m[1], parts_m[1], step_m);
    }
    source_close(pack);
}

static const Sample small = {.width = 61,
                             .height = 47,
                             .shift = 1,
                             .height_at = holed,
                             .colour_at = speckles,
                             .occupied = {3, 0, 110, 94}};

// Whatever byte is changed, or wherever a file is cut, the result is an error or the right ground.
static void damage_is_never_silent(void **state)
{
    (void)state;
    const char *folder = sample_write(small);
    int32_t noticed = 0;
    for (uint64_t seed = 0, i = 0; i < 450; i++) {
        char *path = text_format(
            "%s/%s", folder,
            i % 9 == 8 ? MANIFEST_FILE
                       : (i % 9 % 2 ? layer_file : layer_index_file)((LayerId)(i % 9 / 2)));
        Bytes bytes = {0};
        Error error = {0};
        assert_true(file_read(path, 1 << 20, &bytes, &error));
        const size_t place = (size_t)random_below(&seed, (int32_t)bytes.count);
        const uint8_t flip = (uint8_t)(1 << random_below(&seed, 8));
        bytes.items[place] ^= flip;
        assert_true(file_write(path, bytes.items, i % 5 ? bytes.count : place, &error));
        Source *pack = pack_open(folder, &error);
        for (int32_t layer = LAYER_HEIGHT; pack && layer <= LAYER_IMAGERY; layer++)
            free(read_layer(pack, (LayerId)layer, &error));
        if (error.status == STATUS_DONE)
            assert_holds(pack, small);
        noticed += error.status != STATUS_DONE;
        source_close(pack);
        bytes.items[place] ^= flip;
        assert_true(file_write(path, bytes.items, bytes.count, &error));
        free(bytes.items);
        free(path);
    }
    assert_true(noticed > 300);
}

static void a_newer_format_is_refused_by_name(void **state)
{
    (void)state;
    static Manifest manifest;
    Error error;
    assert_false(manifest_parse((const uint8_t *)"{\"format\": 27}", 14, &manifest, &error));
    assert_non_null(strstr(error.text, "format version 27"));
}

// The fixture is `small`, as the first release wrote it. It is never written again.
static void format_version_1_still_opens_whole(void **state)
{
    (void)state;
    Error error;
    Source *pack = pack_open(FIXTURES "/format-1", &error);
    assert_non_null(pack);
    assert_holds(pack, small);
    assert_near(lat_lon_of(grid_up(&pack->info->grid, (GridPoint){60, 0})).lon_deg,
                degrees(600 / EARTH_RADIUS_M), 1e-9);
    source_close(pack);
}

static float globe_height(int32_t x, int32_t y)
{
    return (float)(37 * x % 500 - 20 * y);
}

static float globe_colour(int32_t x, int32_t y, int32_t c)
{
    return (float)((3 * x + 5 * y + 80 * c) % 256);
}

// The Moon in cells of 10 degrees, from longitude 0. It is never written again.
static void format_version_2_still_opens_whole(void **state)
{
    (void)state;
    Error error;
    Source *pack = pack_open(FIXTURES "/format-2", &error);
    assert_non_null(pack);
    assert_holds(
        pack,
        (Sample){.width = 36, .height = 18, .height_at = globe_height, .colour_at = globe_colour});
    const Grid *grid = &pack->info->grid;
    assert_true(grid_wraps(grid));
    assert_near(vec3_length(grid_position(grid, (GridPoint){3, 4}, 0)), 1737400, 1e-6);
    assert_near(lat_lon_of(grid_up(grid, (GridPoint){20, 2})).lon_deg, -155, 1e-9);
    assert_near(lat_lon_of(grid_up(grid, (GridPoint){20, 2})).lat_deg, 65, 1e-9);
    assert_string_equal(pack->info->credit, "Made up");
    source_close(pack);
}

// Two patches, 2^21 samples apart. It is never written again.
static void a_sparse_pack_still_opens_whole(void **state)
{
    (void)state;
    Error error;
    Source *pack = pack_open(FIXTURES "/format-2-sparse", &error);
    assert_non_null(pack);
    for (int32_t third = 0; third < 3; third++) {
        const Rect patch = {third << 20, 0, 36, 18};
        float *heights = region_read_masked(
            pack, LAYER_HEIGHT, 0, patch,
            &(RegionOptions){.kernels = kernels_select(true), .threads = 2}, &error);
        assert_non_null(heights);
        for (int32_t i = 0; i < patch.width * patch.height; i++)
            assert_true(third == 1 ? isnan(heights[i])
                                   : heights[i] == globe_height(i % 36, i / 36));
        free(heights);
    }
    source_close(pack);
}

static void a_credit_is_one_line_of_whole_characters(void **state)
{
    (void)state;
    static Manifest manifest;
    manifest_add_credit(&manifest, "IGN\n\xa9 2020");
    manifest_add_credit(&manifest, "IGN");
    manifest_add_credit(&manifest, "\u56fd\u571f");
    assert_string_equal(manifest.info.credit, "IGN ? 2020 | \u56fd\u571f");
    char endless[3001] = "";
    for (size_t i = 0; i < 3000; i++)
        endless[i] = "\u5730"[i % 3];
    manifest_add_credit(&manifest, endless);
    assert_int_equal(strlen(manifest.info.credit), 22 + 3 * 333);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lossless_packs_give_back_every_sample),
        cmocka_unit_test(voids_are_kept_and_raise_no_spike_at_any_level),
        cmocka_unit_test(ground_with_no_imagery_costs_next_to_nothing),
        cmocka_unit_test(files_do_not_depend_on_the_number_of_threads),
        cmocka_unit_test(the_index_bounds_the_ground_tightly),
        cmocka_unit_test(damage_is_never_silent),
        cmocka_unit_test(a_newer_format_is_refused_by_name),
        cmocka_unit_test(format_version_1_still_opens_whole),
        cmocka_unit_test(format_version_2_still_opens_whole),
        cmocka_unit_test(a_sparse_pack_still_opens_whole),
        cmocka_unit_test(a_credit_is_one_line_of_whole_characters)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
