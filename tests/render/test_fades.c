// Nothing pops: the real renderer, on a simulated 60 Hz clock.
#include "core/support.h"

#include "render/headless.h"

enum { WIDTH = 320, HEIGHT = 240, BYTES = 3 * WIDTH * HEIGHT };

typedef struct {
    Headless *headless;
    Renderer *renderer;
    Canvas canvas;
    Gpu gpu;
} Screen;

static uint8_t *draw(Screen *screen, const Pack *pack, const Frame *frame, const Camera *camera,
                     const Look *look)
{
    const Style style = {.flat_background = true, .background = {255, 0, 255}};
    renderer_draw(screen->renderer, &screen->canvas,
                  &(Drawing){.frame = frame,
                             .camera = camera,
                             .look = look,
                             .style = &style,
                             .manifest = &pack->manifest,
                             .clearance_m = 500});
    return canvas_read(&screen->canvas);
}

static double difference(const uint8_t *a, const uint8_t *b)
{
    double sum = 0;
    for (int32_t i = 0; i < BYTES; i++)
        sum += abs(a[i] - b[i]);
    return sum / BYTES;
}

// Runs until the view settles. Returns the largest step between frames as a share of the whole
// change.
static double largest_step(Screen *screen, const Pack *pack, Terrain *terrain, const Camera *camera,
                           const Look *look, double *now_s)
{
    const Frame *frame = terrain_update(terrain, camera, look, &screen->gpu, *now_s);
    uint8_t *first = draw(screen, pack, frame, camera, look),
            *last = draw(screen, pack, frame, camera, look);
    double largest = 0;
    while (!frame->settled) {
        terrain_wait(terrain, 0.02);
        frame = terrain_update(terrain, camera, look, &screen->gpu, *now_s += 1.0 / 60);
        uint8_t *next = draw(screen, pack, frame, camera, look);
        largest = fmax(largest, difference(last, next));
        free(last);
        last = next;
    }
    const double whole = difference(first, last);
    assert_true(whole > 0.5);
    free(first);
    free(last);
    return largest / whole;
}

static float broad_colours(int32_t x, int32_t y, int32_t c)
{
    return speckles(x / 24, y / 24, c);
}

static void no_frame_carries_more_than_a_fifth_of_a_change(void **state)
{
    Screen *screen = *state;
    for (int32_t photo = 0; photo < 2; photo++) {
        Spy *spy;
        Pack *pack = spy_open(sample_write((Sample){.width = 900,
                                                    .height = 900,
                                                    .height_at = hills,
                                                    .colour_at = photo ? broad_colours : NULL}),
                              &spy);
        Terrain *terrain = terrain_open(pack, &(TerrainOptions){0});
        const Camera camera =
            camera_make(pose_over(pack, 450, 890, 2600, 0, -25), (Lens){WIDTH, HEIGHT, 60}, 1);
        Look look = plain_look();
        double now_s = 0;
        spy->held = true;
        while (!terrain_update(terrain, &camera, &look, &screen->gpu, now_s)->surface)
            terrain_wait(terrain, 0.02);
        spy->held = false; // late levels
        assert_at_most(largest_step(screen, pack, terrain, &camera, &look, &now_s), 0.2);
        look.tolerance = 8; // coarser ones
        assert_at_most(largest_step(screen, pack, terrain, &camera, &look, &now_s), 0.2);
        look.sun_deg[0] += 150; // shading
        assert_at_most(largest_step(screen, pack, terrain, &camera, &look, &now_s), 0.2);
        terrain_close(terrain, &screen->gpu);
        pack_close(pack);
    }
}

static float spire(int32_t x, int32_t y)
{
    return fmaxf(900 - 130 * hypotf((float)x - 333, (float)y - 277), 0);
}

// The highest vertex, as the vertex shader would place it.
static double summit_m(const FakeGpu *fake, const Frame *frame)
{
    const Surface *surface = fake_surface(fake, frame);
    double highest_m = -INFINITY;
    for (const Vertex *v = surface->vertices.items;
         v < surface->vertices.items + surface->vertices.count; v++) {
        const Vec3 from = vec3_load(v->from);
        double height_m;
        earth_locate(vec3_add(surface->origin,
                              vec3_along(from, vec3_sub(vec3_load(v->to), from), frame->fade)),
                     &height_m);
        highest_m = fmax(highest_m, height_m);
    }
    return highest_m;
}

static void a_peak_that_is_approached_rises_gradually(void **state)
{
    (void)state;
    Pack *pack = sample_open((Sample){.width = 700, .height = 700, .height_at = spire});
    Terrain *terrain = terrain_open(pack, &(TerrainOptions){0});
    FakeGpu fake;
    fake_gpu_init(&fake);
    const Look look = plain_look();
    double now_s = 0, first_m = 0, last_m = 0, largest_m = 0;
    bool settled = false;
    for (int32_t i = 0; i < 900 || !settled; i++) { // slow workers finish after the approach

        const Camera camera = camera_make(
            pose_over(pack, 333, 277 + 20 + 12000 * pow(0.99, min_i32(i, 899)), 900, 0, 0),
            (Lens){64, 48, 60}, 1);
        const Frame *frame =
            i ? terrain_update(terrain, &camera, &look, &fake.gpu, now_s += 1.0 / 60)
              : settle(terrain, &camera, &look, &fake.gpu, &now_s);
        const double height_m = summit_m(&fake, frame);
        first_m = i ? first_m : height_m;
        largest_m = i ? fmax(largest_m, fabs(height_m - last_m)) : 0;
        last_m = height_m;
        settled = frame->settled;
        clock_sleep_s(0.001);
    }
    assert_at_most(first_m, 500);
    assert_near(last_m, 900, 0.1);
    assert_at_most(largest_m, (last_m - first_m) / 5);
    terrain_close(terrain, &fake.gpu);
    fake_gpu_free(&fake);
    pack_close(pack);
}

static int set_up(void **state)
{
    static Screen screen;
    Error error;
    if (!(screen.headless = headless_create(&error)) ||
        !(screen.renderer = renderer_create(headless_loader(), &error)) ||
        !canvas_create(&screen.canvas, WIDTH, HEIGHT, CANVAS_COLOUR, &error))
        return (int)error_report(&error);
    screen.gpu = renderer_gpu();
    *state = &screen;
    return 0;
}

static int tear_down(void **state)
{
    Screen *screen = *state;
    if (!screen)
        return 0;
    canvas_destroy(&screen->canvas);
    renderer_destroy(screen->renderer);
    headless_destroy(screen->headless);
    return 0;
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_frame_carries_more_than_a_fifth_of_a_change),
        cmocka_unit_test(a_peak_that_is_approached_rises_gradually)};
    return cmocka_run_group_tests(tests, set_up, tear_down);
}
