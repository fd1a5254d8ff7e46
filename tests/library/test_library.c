// libterrawave, through its header alone. The support code only writes the packs.
#include "support/support.h"

#include <terrawave.h>

enum { WIDTH = 200, HEIGHT = 120, PIXELS = WIDTH * HEIGHT };

// The sample's cells are 10 m, from latitude and longitude 0 to the south-east.
#define LAT_A_CELL (-10 / 110574.3)
#define LON_A_CELL (10 / 111319.5)

typedef struct {
    uint8_t rgb[3 * PIXELS];
} Picture;

#define assert_ok(call)                                                                            \
    do {                                                                                           \
        tw_error error;                                                                            \
        if ((call) != TW_OK)                                                                       \
            fail_msg("%s", error.message);                                                         \
    } while (0)

static tw_terrain *open_on_cpu(const char *folder)
{
    tw_options options = TW_INIT(tw_options);
    options.renderer = TW_RENDERER_CPU;
    tw_terrain *terrain = tw_open(folder, &options, NULL);
    assert_non_null(terrain);
    return terrain;
}

static tw_camera camera_over(double x, double y, double heading)
{
    return (tw_camera){sizeof(tw_camera), y * LAT_A_CELL, x * LON_A_CELL, 1900,
                       heading,           .pitch = -30,   .width = WIDTH, .height = HEIGHT};
}

static Picture take(tw_terrain *terrain, tw_camera camera)
{
    Picture picture;
    assert_ok(tw_set_camera(terrain, &camera, &error));
    assert_ok(tw_settle(terrain, &error));
    assert_ok(tw_draw_colour(terrain, picture.rgb, sizeof picture.rgb, &error));
    return picture;
}

static void steps_come_to_the_settled_picture_and_may_be_mixed_with_settling(void **state)
{
    tw_terrain *terrain = open_on_cpu(*state);
    const Picture first = take(terrain, camera_over(300, 500, 20));
    for (int32_t frame = 0; frame < 40; frame++) {
        const tw_camera camera = camera_over(300 + 5 * frame, 500, 20 + 4 * frame);
        assert_ok(tw_set_camera(terrain, &camera, &error));
        assert_ok(tw_step(terrain, 1.0 / 60, NULL, &error));
        clock_sleep_s(0.002);
    }
    const Picture other = take(terrain, camera_over(500, 300, 200));
    assert_memory_not_equal(first.rgb, other.rgb, sizeof first.rgb);
    const tw_camera camera = camera_over(300, 500, 20);
    assert_ok(tw_set_camera(terrain, &camera, &error));
    for (int32_t settled = 0; !settled; clock_sleep_s(0.001))
        assert_ok(tw_step(terrain, 1.0 / 60, &settled, &error));
    Picture stepped;
    assert_ok(tw_draw_colour(terrain, stepped.rgb, sizeof stepped.rgb, &error));
    assert_memory_equal(first.rgb, stepped.rgb, sizeof first.rgb);
    tw_close(terrain);
}

static void heights_rays_ranges_and_the_projection_agree(void **state)
{
    tw_terrain *terrain = open_on_cpu(*state);
    double height_m;
    assert_ok(tw_height(terrain, 200 * LAT_A_CELL, 300 * LON_A_CELL, &height_m, &error));
    assert_near(height_m, hills(300, 200), 0.1);
    assert_ok(tw_height(terrain, 1, 1, &height_m, &error));
    assert_true(isnan(height_m));
    tw_camera camera = camera_over(300, 600, 10);
    camera.roll = 25;
    assert_ok(tw_set_style(terrain, &(tw_style){sizeof(tw_style), .exact_ranges = 1}, &error));
    take(terrain, camera);
    float ranges_m[PIXELS], m[16];
    assert_ok(tw_draw_range(terrain, ranges_m, PIXELS, &error));
    assert_ok(tw_get_projection(terrain, m, &error));
    int32_t agreed = 0, tried = 0;
    for (int32_t i = 37; i < PIXELS; i += 211, tried++) {
        const int32_t x = i % WIDTH, y = i / WIDTH;
        tw_ray ray = TW_INIT(tw_ray);
        tw_hit hit = TW_INIT(tw_hit);
        assert_ok(tw_pixel_ray(terrain, x + 0.5, y + 0.5, &ray, &error));
        assert_ok(tw_cast_ray(terrain, &ray, &hit, &error));
        agreed += hit.range_m == ranges_m[i] || fabs(hit.range_m / ranges_m[i] - 1) < 0.01;
        if (isinf(hit.range_m))
            continue;
        double view[3];
        assert_ok(tw_height(terrain, hit.lat, hit.lon, &height_m, &error));
        assert_near(hit.height_m, height_m, 0.01);
        assert_ok(tw_to_view(terrain, hit.lat, hit.lon, hit.height_m, view, &error));
        assert_near((1 + m[0] * view[0] / -view[2]) * WIDTH / 2, x + 0.5, 0.01);
        assert_near((1 - m[5] * view[1] / -view[2]) * HEIGHT / 2, y + 0.5, 0.01);
    }
    assert_at_most(0.95 * tried, agreed); // the rest graze a ridge
    tw_hit hit = TW_INIT(tw_hit);
    const tw_ray upwards = {sizeof(tw_ray), camera.lat, camera.lon, 1900, 0, 5};
    assert_ok(tw_cast_ray(terrain, &upwards, &hit, &error));
    assert_true(isinf(hit.range_m) && isnan(hit.lat));
    tw_close(terrain);
}

static void a_quarter_roll_turns_the_picture(void **state)
{
    tw_terrain *terrain = open_on_cpu(*state);
    tw_camera camera = camera_over(300, 600, 10);
    camera.width = HEIGHT;
    camera.pitch = -12;
    const Picture level = take(terrain, camera);
    camera.roll = 90;
    const Picture rolled = take(terrain, camera);
    double misses = 0;
    for (int32_t y = 0; y < HEIGHT; y++)
        for (int32_t x = 0; x < HEIGHT; x++) // the sky goes to the left
            misses += abs(level.rgb[3 * at(x, y, HEIGHT) + 2] -
                          rolled.rgb[3 * at(y, HEIGHT - 1 - x, HEIGHT) + 2]);
    assert_at_most(misses / (HEIGHT * HEIGHT), 1.5);
    tw_close(terrain);
}

typedef struct {
    const char *folder;
    Picture picture;
} Work;

static void *draw_alone(void *context)
{
    Work *work = context;
    tw_terrain *terrain = open_on_cpu(work->folder);
    work->picture = take(terrain, camera_over(100, 200, 45));
    tw_close(terrain);
    return NULL;
}

static void two_terrains_do_not_disturb_each_other(void **state)
{
    const char *other = sample_write((Sample){.width = 300, .height = 300, .height_at = hills});
    Work *works = NEW(Work, 4);
    pthread_t threads[2];
    for (int32_t i = 0; i < 4; i++)
        works[i].folder = i % 2 ? other : *state;
    for (int32_t i = 0; i < 2; i++)
        draw_alone(&works[i]);
    for (int32_t i = 0; i < 2; i++)
        assert_int_equal(pthread_create(&threads[i], NULL, draw_alone, &works[2 + i]), 0);
    for (int32_t i = 0; i < 2; i++) {
        pthread_join(threads[i], NULL);
        assert_memory_equal(&works[i].picture, &works[2 + i].picture, sizeof(Picture));
    }
    assert_memory_not_equal(&works[0].picture, &works[1].picture, sizeof(Picture));
    free(works);
}

static void mistakes_come_back_as_values(void **state)
{
    tw_error error;
    assert_null(tw_open("/no/such/terrain", NULL, &error));
    assert_int_equal(error.status, TW_FAILED);
    assert_non_null(strstr(error.message, "/no/such/terrain"));
    assert_null(tw_open(NULL, NULL, NULL));
    assert_null(tw_open(
        *state, &(tw_options){sizeof(tw_options), .arguments = (const char *[]){"--help", NULL}},
        &error));
    assert_int_equal(error.status, TW_MISUSE);
    assert_int_equal(tw_settle(NULL, &error), TW_MISUSE);
    tw_close(NULL);

    tw_terrain *terrain = open_on_cpu(*state);
    Picture picture;
    assert_int_equal(tw_draw_colour(terrain, picture.rgb, sizeof picture, &error), TW_MISUSE);
    assert_non_null(strstr(error.message, "tw_settle first"));
    tw_camera camera = camera_over(300, 500, 0), bad = camera;
    const Picture before = take(terrain, camera);
    bad.lat = NAN;
    assert_int_equal(tw_set_camera(terrain, &bad, NULL), TW_MISUSE);
    assert_int_equal(tw_set_camera(terrain, &(tw_camera){0}, NULL), TW_MISUSE);
    assert_int_equal(tw_set_style(terrain, &(tw_style){sizeof(tw_style), .tolerance = -1}, NULL),
                     TW_MISUSE);
    assert_int_equal(tw_look_at(terrain, 40, 40, 0, NULL), TW_FAILED);
    assert_int_equal(tw_draw_colour(terrain, picture.rgb, sizeof picture - 1, NULL), TW_MISUSE);
    assert_int_equal(tw_draw_gl(terrain, NULL), TW_MISUSE);
    assert_int_equal(tw_settle(terrain, &error), TW_OK);
    assert_string_equal(error.message, "");
    assert_int_equal(tw_draw_colour(terrain, picture.rgb, sizeof picture, NULL), TW_OK);
    assert_memory_equal(&before, &picture, sizeof picture);
    tw_close(terrain);
}

static void structs_may_be_older_or_newer(void **state)
{
    tw_terrain *terrain = open_on_cpu(*state);
    tw_camera older = {offsetof(tw_camera, fov), .altitude_m = 1234, .fov = -7, .width = -7};
    assert_ok(tw_set_camera(terrain, &older, &error));
    assert_ok(tw_get_camera(terrain, &older, &error));
    assert_true(older.altitude_m == 1234 && older.fov == -7 && older.width == -7);
    struct {
        tw_camera camera;
        double more;
    } newer = {{.struct_size = sizeof newer}, 5};
    assert_int_equal(tw_set_camera(terrain, &newer.camera, NULL), TW_MISUSE);
    assert_ok(tw_get_camera(terrain, &newer.camera, &error));
    assert_true(newer.camera.width == 1280 && newer.camera.fov == 60 && newer.more == 0);
    assert_ok(tw_set_camera(terrain, &newer.camera, &error));
    tw_close(terrain);
}

static int write_pack(void **state)
{
    *state = text_format(
        "%s", sample_write((Sample){
                  .width = 700, .height = 700, .height_at = hills, .colour_at = speckles}));
    return 0;
}

static int forget_pack(void **state)
{
    free(*state);
    return 0;
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(steps_come_to_the_settled_picture_and_may_be_mixed_with_settling),
        cmocka_unit_test(heights_rays_ranges_and_the_projection_agree),
        cmocka_unit_test(a_quarter_roll_turns_the_picture),
        cmocka_unit_test(two_terrains_do_not_disturb_each_other),
        cmocka_unit_test(mistakes_come_back_as_values),
        cmocka_unit_test(structs_may_be_older_or_newer)};
    return cmocka_run_group_tests(tests, write_pack, forget_pack);
}
