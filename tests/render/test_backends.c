// The two back ends draw the same, and OpenGL's behaves in a context that is not its own.
#include "support/studio.h"

#include <glad/gl.h>
#include <unistd.h>

#include "render/cpu/cpu_backend.h"
#include "render/gl/framebuffer.h"
#include "render/gl/gl_backend.h"
#include "render/gl/gpu.h"
#include "render/gl/headless.h"

enum { WIDTH = 240, HEIGHT = 160 };

typedef void Setter(Studio *studio, int32_t variant);

static uint32_t waves(int32_t x, int32_t y, int32_t mip)
{
    const double across = ldexp(x + 0.5, mip), down = ldexp(y + 0.5, mip);
    return (uint32_t)(128 + 100 * sin(across / 5)) << 16 |
           (uint32_t)(128 + 100 * cos(down / 7)) << 8 | 40;
}

// The share of the pixels that differ by more than two levels, at worst.
static double compare(Setter *set, int32_t variants, int32_t width, int32_t height)
{
    Studio studios[2] = {studio_open(cpu_backend_create(&(CpuOptions){0}), width, height, 1),
                         studio_open(studio_gl(false), width, height, 1)};
    double worst = 0;
    for (int32_t variant = 0; variant < variants; variant++) {
        for (int32_t i = 0; i < 2; i++) {
            studios[i].list.meshes.count = studios[i].list.shapes.vertices.count = 0;
            set(&studios[i], variant);
            studio_draw(&studios[i]);
        }
        worst = fmax(worst, studio_difference(&studios[0], &studios[1], 2));
    }
    studio_close(&studios[0]);
    studio_close(&studios[1]);
    return worst;
}

// From head height to far out, by day and at dusk.
static void set_sky(Studio *studio, int32_t variant)
{
    const double altitude_m = (double[]){2, 9e3, 60e3, 400e3, 40e6}[variant / 2];
    studio_aim(studio,
               (Pose){{46, 8}, altitude_m, 0, -degrees(acos(6371e3 / (6371e3 + altitude_m)))},
               variant % 2 ? -4 : 12, true);
    studio->list.style.flat_background = false;
}

// It fills the picture, so there is no silhouette for them to differ on.
static void set_ground(Studio *studio, int32_t variant)
{
    set_sky(studio, variant);
    const double far_m = 20e3 + studio->list.camera.height_m;
    MeshDraw *draw = studio_add_quad(studio,
                                     (Vec3[]){{-far_m, -far_m, far_m / 2},
                                              {far_m, -far_m, far_m / 2},
                                              {-far_m, far_m, far_m},
                                              {far_m, far_m, far_m}},
                                     studio_texture(studio, 64, 3, false, waves));
    if (variant % 3 == 0) {
        draw->from = studio_colour(studio, 0x2080f0);
        draw->fade = 0.3f;
    }
}

static void sky_haze_night_and_fades_are_the_same(void **state)
{
    (void)state;
    assert_at_most(compare(set_sky, 10, WIDTH, HEIGHT), 0.0002); // the sun's very rim
    assert_at_most(compare(set_ground, 10, WIDTH, HEIGHT), 0);
}

// A floor that passes under the eye, and that has partly risen.
static void set_floor(Studio *studio, int32_t variant)
{
    Vertex vertices[4];
    for (int32_t i = 0; i < 4; i++) {
        vertices[i] =
            studio_vertex(studio, (Vec3){i & 1 ? 9 : -9, -2, i & 2 ? 9 : -9}, i & 1, i >> 1);
        vertices[i].from[2] -= (float)i;
    }
    studio->list.near_m = variant == 1 ? 7 : 0.1;
    studio->list.style.wireframe = variant == 3;
    studio_add(studio, &(MeshData){vertices, (uint32_t[]){0, 1, 2, 2, 1, 3}, 4, 6},
               studio_texture(studio, 16, 1, variant == 2, waves))
        ->fade = 0.8f;
    // This faces away, and in two variants is ground that may be clipped.
    static const MeshBounds round_the_eye = {{-9, -9, -9}, {9, 9, 9}};
    studio_add_quad(studio, (Vec3[]){{1, -1, 8}, {-1, -1, 8}, {1, 1, 8}, {-1, 1, 8}},
                    studio_colour(studio, 0))
        ->bounds = variant % 2 ? NULL : &round_the_eye;
}

static void clipping_morphing_blocks_and_wires_are_the_same(void **state)
{
    (void)state;
    assert_at_most(compare(set_floor, 4, WIDTH, HEIGHT), 2.2 / HEIGHT); // two smoothed edges
}

static void set_shapes(Studio *studio, int32_t variant)
{
    uint8_t coverage[16 * 16];
    for (size_t i = 0; i < sizeof coverage; i++)
        coverage[i] = (uint8_t)(i * 37);
    DrawList *list = &studio->list;
    list->glyphs = studio->backend->methods->create_texture(
        studio->backend, &(TextureData){TEXTURE_COVERAGE, 16, 16, 1, false, coverage});
    studio_add_quad(studio, (Vec3[]){{-9, -9, 5}, {9, -9, 5}, {-9, 9, 5}, {9, 9, 5}},
                    studio_colour(studio, 0x406080));
    const double shift = 0.25 * variant, right = studio->width;
    shapes_box(&list->shapes, 10, 8, 150, 60, 0x00000080);
    shapes_line(&list->shapes, (Vec3){shift, 20, 2}, (Vec3){right, 120, 20}, 5,
                0xff8000ff); // into the wall
    shapes_disc(&list->shapes, (Vec3){right - 60, 40 + shift, 0}, 17, 0xffffffc0);
    shapes_gradient(&list->shapes,
                    (Vec3[]){{0, 130, 0}, {right, 130, 0}, {0, 150, 0}, {right, 150, 0}},
                    0xff000000, 0x00ff00ff);
    shapes_glyph(&list->shapes, 30 + shift, 90, (Rect){2, 3, 12, 11}, 0xffffffff);
}

static void shapes_are_the_same(void **state)
{
    (void)state;
    assert_at_most(compare(set_shapes, 2, WIDTH, HEIGHT), 0.0002);
}

static void set_poster(Studio *studio, int32_t variant)
{
    set_shapes(studio, 0);
    studio->list.meshes.count = 0;
    (variant ? set_ground : set_sky)(studio, 1);
}

static void a_picture_that_opengl_draws_in_parts_has_no_join(void **state)
{
    (void)state;
    assert_at_most(compare(set_poster, 2, 17000, 60), 0.0002);
    assert_at_most(compare(set_sky, 1, 900, 2400), 0.0002);
}

static void ranges_are_the_same(void **state)
{
    (void)state;
    enum { ACROSS = 4200, DOWN = 50 };
    Studio studios[2] = {studio_open(cpu_backend_create(&(CpuOptions){0}), WIDTH, HEIGHT, 1),
                         studio_open(studio_gl(true), WIDTH, HEIGHT, 1)};
    float *ranges_m[2];
    for (int32_t i = 0; i < 2; i++) {
        Error error;
        set_floor(&studios[i], 0);
        studios[i].list.camera.lens = (Lens){ACROSS, DOWN, 60};
        ranges_m[i] = NEW(float, ACROSS *DOWN);
        assert_true(studios[i].backend->methods->draw_ranges(studios[i].backend, &studios[i].list,
                                                             ranges_m[i], &error));
        studio_close(&studios[i]);
    }
    int32_t ground = 0, different = 0;
    for (int32_t i = 0; i < ACROSS * DOWN; i++) {
        ground += isfinite(ranges_m[0][i]);
        different += fabsf(1 / ranges_m[0][i] - 1 / ranges_m[1][i]) > 1e-4;
    }
    assert_in_range(ground, ACROSS, ACROSS * DOWN / 2);
    assert_in_range(different, 0, 20);
    free(ranges_m[0]);
    free(ranges_m[1]);
}

static uint32_t black_band(int32_t x, int32_t y, int32_t mip)
{
    (void)x;
    (void)mip;
    return y >= 32 && y < 224 ? 0 : 0xffffff;
}

// A sliver of the black band, so steep that the white is a third of a pixel away.
static void multisampling_takes_no_colour_from_outside_a_triangle(void **state)
{
    (void)state;
    Studio studio = studio_open(studio_gl(true), WIDTH, HEIGHT, 1);
    memset(studio.list.style.background, 0, 3);
    Vertex vertices[4];
    for (int32_t i = 0; i < 4; i++)
        vertices[i] =
            studio_vertex(&studio, studio_point(&studio, (i & 1) * WIDTH, i & 2 ? 80.75 : 81, 5),
                          0.5, i & 2 ? 0.3 : 0.7);
    const MeshData sliver = {vertices, (uint32_t[]){0, 1, 2, 2, 1, 3}, 4, 6};
    studio_add(&studio, &sliver, studio_colour(&studio, 0xffffff));
    studio_draw(&studio);
    assert_near(studio_pixel(&studio, 100, 80)[1], 64, 2);
    studio.list.meshes.count = 0;
    studio_add(&studio, &sliver, studio_texture(&studio, 256, 1, false, black_band));
    studio_draw(&studio);
    assert_int_equal(studio_pixel(&studio, 100, 80)[1], 0);
    studio_close(&studio);
}

// As where a pixel's centre lies outside a sliver that is seen edge on.
static void a_footprint_of_thousands_of_textures_does_not_hang_the_filter(void **state)
{
    (void)state;
    Studio studio = studio_open(studio_gl(true), WIDTH, HEIGHT, 1);
    Vertex vertices[4];
    for (int32_t i = 0; i < 4; i++)
        vertices[i] = studio_vertex(&studio, (Vec3){i & 1 ? 9 : -9, i & 2 ? 9 : -9, 5},
                                    i & 1 ? 1e5 : -1e5, (i & 1 ? 1e5 : -1e5) + (i >> 1));
    studio_add(&studio, &(MeshData){vertices, (uint32_t[]){0, 1, 2, 2, 1, 3}, 4, 6},
               studio_texture(&studio, 256, 4, false, black_band));
    alarm(120); // ends a hang
    studio_draw(&studio);
    alarm(0);
    assert_int_equal(studio_pixel(&studio, 10, 10)[1], 255);
    studio_close(&studio);
}

// A sheet that is wider than the picture, and `overhang` pixels more on the left. Down every second
// column of pixel centres it has a sliver, about as wide as a step of the subpixel grid, that may
// face either way.
static void add_pleats(Studio *studio, uint64_t seed, int32_t overhang, MeshBounds *bounds)
{
    enum { PLEATS = WIDTH / 2 + 4, TOP = 0, MIDDLE, BOTTOM, NEXT };
    static const uint32_t strip[] = {TOP,           BOTTOM,     MIDDLE,        TOP,
                                     MIDDLE,        NEXT + TOP, MIDDLE,        BOTTOM,
                                     NEXT + BOTTOM, MIDDLE,     NEXT + BOTTOM, NEXT + TOP};
    Vertex vertices[3 * PLEATS];
    uint32_t indices[12 * (PLEATS - 1)];
    *bounds = (MeshBounds){{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
    for (int32_t i = 0; i < 3 * PLEATS; i++) {
        const int32_t pleat = i / 3, column = 2 * pleat - 4 - (pleat == 0 ? overhang : 0);
        const double down = (double[]){0.001, 0.1 + random_below(&seed, 80) / 100.0, 0.999}[i % 3],
                     steps = 7.3 * (down - 0.5) + random_below(&seed, 100) / 100.0,
                     x = column + 0.5 + steps / 256, y = down * HEIGHT;
        vertices[i] = studio_vertex(studio, studio_point(studio, x, y, 5), 0, 0);
        for (int32_t axis = 0; axis < 3; axis++) {
            bounds->low[axis] = fminf(bounds->low[axis], vertices[i].to[axis]);
            bounds->high[axis] = fmaxf(bounds->high[axis], vertices[i].to[axis]);
        }
    }
    for (uint32_t i = 0; i < COUNT_OF(indices); i++)
        indices[i] = 3 * (i / 12) + strip[i % 12];
    studio_add(studio, &(MeshData){vertices, indices, COUNT_OF(vertices), COUNT_OF(indices)},
               studio_colour(studio, 0x00ff00))
        ->bounds = bounds;
}

static void slivers_in_clipped_ground_leave_no_pinhole(void **state)
{
    (void)state;
    RenderBackend *const backends[] = {cpu_backend_create(&(CpuOptions){0}), studio_gl(false)};
    for (size_t i = 0; i < COUNT_OF(backends); i++) {
        Studio studio = studio_open(backends[i], WIDTH, HEIGHT, 1);
        int32_t holes = 0;
        for (uint64_t seed = 1; seed <= 4; seed++) {
            MeshBounds bounds;
            studio.list.meshes.count = 0;
            add_pleats(&studio, seed, seed % 2 ? 0 : 20 * WIDTH, &bounds);
            studio_draw(&studio);
            Error error;
            float ranges_m[WIDTH * HEIGHT];
            assert_true(studio.backend->methods->draw_ranges(studio.backend, &studio.list, ranges_m,
                                                             &error));
            for (int32_t p = 0; p < WIDTH * HEIGHT; p++)
                holes +=
                    (studio_pixel(&studio, p % WIDTH, p / WIDTH)[1] == 0) + !isfinite(ranges_m[p]);
        }
        assert_int_equal(holes, 0);
        studio_close(&studio);
    }
}

enum { STATE_ITEMS = 20 };

static void note_state(GLint values[STATE_ITEMS][4])
{
    static const GLenum names[STATE_ITEMS] = {GL_VIEWPORT,
                                              GL_SCISSOR_BOX,
                                              GL_SCISSOR_TEST,
                                              GL_BLEND,
                                              GL_BLEND_SRC_RGB,
                                              GL_DEPTH_TEST,
                                              GL_DEPTH_FUNC,
                                              GL_DEPTH_WRITEMASK,
                                              GL_CULL_FACE,
                                              GL_FRONT_FACE,
                                              GL_COLOR_WRITEMASK,
                                              GL_UNPACK_ALIGNMENT,
                                              GL_UNPACK_ROW_LENGTH,
                                              GL_ACTIVE_TEXTURE,
                                              GL_TEXTURE_BINDING_2D,
                                              GL_CURRENT_PROGRAM,
                                              GL_VERTEX_ARRAY_BINDING,
                                              GL_ARRAY_BUFFER_BINDING,
                                              GL_DRAW_FRAMEBUFFER_BINDING,
                                              GL_READ_FRAMEBUFFER_BINDING};
    for (int32_t i = 0; i < STATE_ITEMS; i++)
        glGetIntegerv(names[i], values[i]);
}

static void set_awkward_state(void)
{
    GLuint texture;
    glGenTextures(1, &texture);
    glActiveTexture(GL_TEXTURE1);
    glBindTexture(GL_TEXTURE_2D, texture);
    glEnable(GL_SCISSOR_TEST);
    glScissor(1, 2, 3, 4);
    glEnable(GL_BLEND);
    glBlendFunc(GL_ZERO, GL_ONE);
    glDepthFunc(GL_NEVER);
    glDepthMask(GL_FALSE);
    glFrontFace(GL_CW);
    glColorMask(GL_TRUE, GL_FALSE, GL_TRUE, GL_TRUE);
    glPixelStorei(GL_UNPACK_ROW_LENGTH, 3);
}

static void two_guests_share_a_framebuffer_and_leave_the_state_alone(void **state)
{
    (void)state;
    Error error;
    Studio alone = studio_open(studio_gl(false), WIDTH, HEIGHT, 1), guests[2];
    Headless *host = headless_create(false, &error);
    Framebuffer target;
    assert_true(framebuffer_create(&target, 2 * WIDTH, HEIGHT, FRAMEBUFFER_COLOUR, 0, &error));
    set_awkward_state();
    for (int32_t i = 0; i < 2; i++) {
        GLint before[STATE_ITEMS][4] = {0}, after[STATE_ITEMS][4] = {0};
        glViewport(i * WIDTH, 0, WIDTH, HEIGHT);
        note_state(before);
        guests[i] = studio_open(
            gl_backend_create(headless_loader(host),
                              &(GlOptions){.quality = QUALITY_FAST, .guest = true}, &error),
            WIDTH, HEIGHT, 1);
        (i ? set_floor : set_shapes)(&guests[i], 0);
        studio_draw(&guests[i]);
        note_state(after);
        assert_memory_equal(before, after, sizeof before);
    }
    for (int32_t i = 0; i < 2; i++) {
        headless_make_current(host);
        glViewport(i * WIDTH, 0, WIDTH, HEIGHT);
        guests[i].backend->methods->read_picture(guests[i].backend, guests[i].rgb);
        guests[i].backend->methods->destroy(guests[i].backend);
        assert_int_equal(glGetError(), GL_NO_ERROR);
        alone.list.meshes.count = alone.list.shapes.vertices.count = 0;
        (i ? set_floor : set_shapes)(&alone, 0);
        studio_draw(&alone);
        assert_at_most(studio_difference(&alone, &guests[i], 1), 0.0002);
        free(guests[i].rgb);
    }
    headless_destroy(host);
    studio_close(&alone);
}

static void an_opengl_error_becomes_a_fault(void **state)
{
    (void)state;
    Studio studio = studio_open(studio_gl(false), WIDTH, HEIGHT, 1);
    enum { TOO_WIDE = 1 << 20 };
    uint8_t *pixels = NEW_ZEROED(uint8_t, TOO_WIDE);
    studio.backend->methods->create_texture(
        studio.backend, &(TextureData){TEXTURE_COVERAGE, TOO_WIDE, 1, 1, false, pixels});
    studio_draw(&studio);
    assert_non_null(strstr(studio.backend->fault.text, "OpenGL"));
    studio.backend->fault = (Error){0};
    free(pixels);
    studio_close(&studio);
}

static void always_software_is_read_as_mesa_reads_it(void **state)
{
    (void)state;
    static const char *const values[] = {"1", "TRUE", "yes", "0", "false", ""};
    for (size_t i = 0; i < COUNT_OF(values); i++) {
        setenv("LIBGL_ALWAYS_SOFTWARE", values[i], 1);
        assert_int_equal(gpu_is_refused(), i < 3);
    }
    Error error;
    setenv("LIBGL_ALWAYS_SOFTWARE", "1", 1);
    assert_false(gpu_may_exist());
    assert_null(gl_backend_create_headless(&(GlOptions){.gpu_only = true}, &error));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sky_haze_night_and_fades_are_the_same),
        cmocka_unit_test(clipping_morphing_blocks_and_wires_are_the_same),
        cmocka_unit_test(shapes_are_the_same),
        cmocka_unit_test(a_picture_that_opengl_draws_in_parts_has_no_join),
        cmocka_unit_test(ranges_are_the_same),
        cmocka_unit_test(multisampling_takes_no_colour_from_outside_a_triangle),
        cmocka_unit_test(a_footprint_of_thousands_of_textures_does_not_hang_the_filter),
        cmocka_unit_test(slivers_in_clipped_ground_leave_no_pinhole),
        cmocka_unit_test(two_guests_share_a_framebuffer_and_leave_the_state_alone),
        cmocka_unit_test(an_opengl_error_becomes_a_fault),
        cmocka_unit_test(always_software_is_read_as_mesa_reads_it)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
