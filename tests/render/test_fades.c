// Nothing pops: the real renderer, on a simulated 60 Hz clock.
#include "support/support.h"

#include "base/console.h"
#include "render/gl/gl_backend.h"

enum { WIDTH = 320, HEIGHT = 240, BYTES = 3 * WIDTH * HEIGHT };

static uint8_t *draw(RenderBackend *backend, Engine *engine)
{
    uint8_t *rgb = NEW(uint8_t, BYTES);
    engine_draw(engine, &(DrawStyle){.flat_background = true, .background = {255, 0, 255}});
    backend->methods->read_picture(backend, rgb);
    return rgb;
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
static double largest_step(RenderBackend *backend, Engine *engine, const ViewSettings *settings,
                           double *now_s)
{
    engine_aim(engine, engine_camera(engine)->pose, engine_camera(engine)->lens, settings);
    const Frame *frame = engine_step(engine, *now_s);
    uint8_t *first = draw(backend, engine), *last = draw(backend, engine);
    double largest = 0;
    while (!frame->settled) {
        engine_wait(engine, engine_is_busy(engine) ? 0 : 0.02);
        frame = engine_step(engine, *now_s += 1.0 / 60);
        uint8_t *next = draw(backend, engine);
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
    RenderBackend *backend = *state;
    for (int32_t photo = 0; photo < 2; photo++) {
        Spy *spy;
        Source *source = spy_open(sample_write((Sample){.width = 900,
                                                        .height = 900,
                                                        .height_at = hills,
                                                        .colour_at = photo ? broad_colours : NULL}),
                                  &spy);
        Engine *engine = engine_adopt(source, &(StreamerOptions){0});
        ViewSettings settings = plain_settings();
        double now_s = 0;
        engine_use_backend(engine, backend);
        engine_aim(engine, pose_over(source, 450, 890, 2600, 0, -25), (Lens){WIDTH, HEIGHT, 60},
                   &settings);
        spy->held = true;
        while (!engine_step(engine, now_s)->morph)
            engine_wait(engine, 0.02);
        spy->held = false; // late levels
        assert_at_most(largest_step(backend, engine, &settings, &now_s), 0.2);
        settings.tolerance = 8; // coarser ones
        assert_at_most(largest_step(backend, engine, &settings, &now_s), 0.2);
        settings.sun_deg[0] += 150; // shading
        assert_at_most(largest_step(backend, engine, &settings, &now_s), 0.2);
        engine_close(engine);
    }
}

static float spire(int32_t x, int32_t y)
{
    return fmaxf(900 - 130 * hypotf((float)x - 333, (float)y - 277), 0);
}

// The highest vertex, as the vertex shader would place it.
static double summit_m(FakeBackend *fake, const Frame *frame)
{
    const MeshData *mesh = fake_mesh(fake, frame);
    double highest_m = -INFINITY;
    for (const Vertex *v = mesh->vertices; v < mesh->vertices + mesh->vertex_count; v++) {
        const Vec3 from = vec3_load(v->from);
        double height_m;
        body_locate(
            WGS84,
            vec3_add(frame->morph->origin,
                     vec3_along(from, vec3_sub(vec3_load(v->to), from), frame->ground.fade)),
            &height_m);
        highest_m = fmax(highest_m, height_m);
    }
    return highest_m;
}

static void a_peak_that_is_approached_rises_gradually(void **state)
{
    (void)state;
    Source *source = sample_open((Sample){.width = 700, .height = 700, .height_at = spire});
    Streamer *streamer = streamer_open(source, &(StreamerOptions){0});
    FakeBackend fake;
    fake_backend_init(&fake);
    const ViewSettings settings = plain_settings();
    double now_s = 0, first_m = 0, last_m = 0, largest_m = 0;
    bool settled = false;
    for (int32_t i = 0; i < 900 || !settled; i++) { // slow workers finish after the approach

        const Camera camera = camera_make(
            WGS84, pose_over(source, 333, 277 + 20 + 12000 * pow(0.99, min_i32(i, 899)), 900, 0, 0),
            (Lens){64, 48, 60}, 1);
        const Frame *frame =
            i ? streamer_update(streamer, &camera, &settings, &fake.backend, now_s += 1.0 / 60)
              : settle(streamer, &camera, &settings, &fake.backend, &now_s);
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
    streamer_close(streamer, &fake.backend);
    fake_backend_free(&fake);
    source_close(source);
}

static int set_up(void **state)
{
    Error error;
    RenderBackend *backend = *state = gl_backend_create_headless(&(GlOptions){0}, &error);
    return backend && backend->methods->resize(backend, WIDTH, HEIGHT, &error)
               ? 0
               : (int)error_report(&error);
}

static int tear_down(void **state)
{
    RenderBackend *backend = *state;
    if (backend)
        backend->methods->destroy(backend);
    return 0;
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_frame_carries_more_than_a_fifth_of_a_change),
        cmocka_unit_test(a_peak_that_is_approached_rises_gradually)};
    return cmocka_run_group_tests(tests, set_up, tear_down);
}
