// What the CPU back end promises: exact edges, smooth filtering, and one picture however it is run.
#include "support/studio.h"

#include "base/clock.h"
#include "render/cpu/cpu_backend.h"
#include "render/cpu/team.h"

// More than two tiles each way, and no whole number of blocks.
enum { WIDTH = 301, HEIGHT = 259, PIXELS = WIDTH * HEIGHT, BYTES = 3 * PIXELS };

static Studio open_cpu(CpuOptions options)
{
    return studio_open(cpu_backend_create(&options), WIDTH, HEIGHT,
                       max_i32(options.supersample, 1));
}

static double between(uint64_t *seed, double low, double high)
{
    return mix(low, high, random_next(seed));
}

enum { SIDE = 14, POINTS = (SIDE + 1) * (SIDE + 1), INDICES = 6 * SIDE * SIDE };

// Counter-clockwise if columns run to the right and rows upwards.
static void triangulate_grid(uint32_t indices[INDICES])
{
    static const uint32_t corners[6] = {0, 1, SIDE + 1, SIDE + 1, 1, SIDE + 2};
    for (uint32_t i = 0; i < INDICES; i++)
        indices[i] = i / 6 / SIDE * (SIDE + 1) + i / 6 % SIDE + corners[i % 6];
}

// A closed, crumpled room round the eye, from a metre to ten kilometres off, in several draws.
static void add_room(Studio *studio, uint64_t *seed)
{
    Vertex vertices[POINTS];
    uint32_t indices[INDICES];
    const double roughness = between(seed, 0, 4), tilt = between(seed, 0, 2 * PI);
    for (int32_t i = 0; i < POINTS; i++) {
        const int32_t column = i % (SIDE + 1), row = i / (SIDE + 1);
        const double across = 2 * PI * column / SIDE, up = PI * ((double)row / SIDE - 0.5),
                     y = sin(up), z = cos(up) * cos(across);
        const Vec3 ray = {cos(up) * sin(across), y * cos(tilt) - z * sin(tilt),
                          y * sin(tilt) + z * cos(tilt)};
        vertices[i] =
            column == SIDE ? vertices[i - SIDE]
            : column && row % SIDE == 0
                ? vertices[i - 1]
                : studio_vertex(studio, vec3_scale(ray, pow(10, between(seed, 0, roughness))), 0,
                                0);
    }
    triangulate_grid(indices);
    MeshDraw draw = *studio_add(studio, &(MeshData){vertices, indices, POINTS, INDICES},
                                studio_colour(studio, 0x00ff00));
    studio->list.meshes.count = 0;
    for (; draw.first_index < INDICES; draw.first_index += draw.index_count) {
        draw.index_count =
            (uint32_t)min_i32(3 + 3 * random_below(seed, 90), INDICES - (int32_t)draw.first_index);
        LIST_PUSH(studio->list.meshes, draw);
    }
}

static void a_closed_surface_lets_no_background_through(void **state)
{
    (void)state;
    Studio studio = open_cpu((CpuOptions){0});
    uint64_t seed = 1;
    for (int32_t round = 0; round < 150; round++) {
        studio.list.camera.lens.fov_deg =
            round % 3 ? between(&seed, 30, 150) : between(&seed, 0.1, 3);
        studio_aim(&studio, (Pose){{46, 8}, 1000, between(&seed, 0, 360), between(&seed, -90, 90)},
                   45, false);
        add_room(&studio, &seed);
        const uint8_t *rgb = studio_draw(&studio);
        int32_t tinted = 0;
        for (int32_t i = 0; i < BYTES; i += 3)
            tinted += rgb[i] != 0;
        assert_int_equal(tinted, 0);
    }
    studio_close(&studio);
}

// Translucent, so that a pixel which is covered twice shows as well as one which is missed.
static void triangles_that_share_edges_cover_each_pixel_once(void **state)
{
    (void)state;
    Studio studio = open_cpu((CpuOptions){0});
    uint64_t seed = 2;
    uint32_t indices[INDICES];
    triangulate_grid(indices);
    for (int32_t round = 0; round < 120; round++) {
        // Corners on pixels' centres, between them, anywhere, and far off the screen.
        const double step = round % 4 == 3 ? pow(10, between(&seed, 2, 6)) : 32,
                     grain = (double[]){1, 0.5, 1e-3, 1}[round % 4],
                     shake = round < 8 ? 0 : 0.16 * step;
        Vec3 points[POINTS];
        for (int32_t i = 0; i < POINTS; i++) {
            const div_t place = div(i, SIDE + 1);
            const double x = (place.rem - SIDE / 2.0) * step + between(&seed, -shake, shake),
                         y = (place.quot - SIDE / 2.0) * step + between(&seed, -shake, shake);
            points[i] = (Vec3){150.5 + grain * rint(x / grain), 130.5 + grain * rint(y / grain), 0};
        }
        studio.list.shapes.vertices.count = 0;
        for (int32_t i = 0; i < INDICES; i += 3) {
            const int32_t turn = random_below(&seed, 2);
            shapes_triangle(&studio.list.shapes,
                            (Vec3[]){points[indices[i]], points[indices[i + 1 + turn]],
                                     points[indices[i + 2 - turn]]},
                            0x00ff0080);
        }
        const uint8_t *rgb = studio_draw(&studio);
        int32_t wrong = 0;
        for (int32_t i = 1; i < BYTES; i += 3)
            wrong += rgb[i] != 128;
        assert_int_equal(wrong, 0);
    }
    studio_close(&studio);
}

static uint32_t noise(int32_t x, int32_t y, int32_t mip)
{
    return (uint32_t)hash_add((uint64_t)mip, (uint64_t)x << 32 | (uint32_t)y);
}

static void add_litter(Studio *studio, uint64_t *seed, bool scattered)
{
    enum { COUNT = 150, SPACING = 40 };
    Vertex *vertices = NEW_ZEROED(Vertex, COUNT * SPACING);
    uint32_t indices[COUNT];
    const double scale = pow(10, between(seed, -1, 6)), stretch = pow(10, between(seed, -2, 0.5));
    Vec3 middle = {0};
    for (uint32_t i = 0; i < COUNT; i++) {
        if (i % 3 == 0)
            middle = (Vec3){between(seed, -1, 1), between(seed, -1, 1), between(seed, 0, 3)};
        const double size = i % 30 < 3 ? 2 : 0.2;
        const Vec3 offset = {between(seed, -1, 1), between(seed, -1, 1), between(seed, -1, 1)};
        Vertex *vertex = &vertices[indices[i] = scattered ? i * SPACING : i];
        *vertex = studio_vertex(studio, vec3_scale(vec3_along(middle, offset, size), scale),
                                0.5 + offset.x * stretch, 0.5 + offset.z * stretch);
        vertex->from[i % 3] += (float)(0.1 * scale);
        vertex->from_uv[0] *= 3;
    }
    vertices[indices[7]].to[1] = NAN;
    vertices[indices[11]].to_uv[0] = INFINITY;
    const int32_t mips = 1 + random_below(seed, 4), side = (1 + random_below(seed, 20))
                                                           << (mips - 1);
    MeshDraw *draw =
        studio_add(studio, &(MeshData){vertices, indices, (size_t)COUNT * SPACING, COUNT},
                   studio_texture(studio, side, mips, random_below(seed, 4) == 0, noise));
    draw->creased = random_below(seed, 2);
    if (random_below(seed, 2)) {
        draw->from = studio_texture(studio, 64, 4, false, noise);
        draw->fade = (float)random_next(seed);
    }
    free(vertices);
}

// A bit of everything, from the ground to far out in space.
static const uint8_t *draw_anything(Studio *studio, uint64_t seed, bool scattered)
{
    DrawList *list = &studio->list;
    list->meshes.count = list->shapes.vertices.count = 0;
    list->style = (DrawStyle){.wireframe = seed % 5 == 4};
    seed *= 100000;
    const double altitude_m = pow(10, between(&seed, 0, 7.6));
    studio_aim(studio, (Pose){{46, 8}, altitude_m, 0, altitude_m < 1e6 ? -10 : -80},
               between(&seed, -20, 30), true);
    for (int32_t i = 0; i < 40; i++)
        add_litter(studio, &seed, scattered);
    uint8_t coverage[32 * 32];
    for (size_t i = 0; i < sizeof coverage; i++)
        coverage[i] = (uint8_t)random_below(&seed, 256);
    list->glyphs = studio->backend->methods->create_texture(
        studio->backend, &(TextureData){TEXTURE_COVERAGE, 32, 32, 1, false, coverage});
    for (int32_t i = 0; i < 600; i++) {
        const Vec3 from = {between(&seed, -50, 350), between(&seed, -50, 300),
                           between(&seed, 0, 9)};
        shapes_line(&list->shapes, from, vec3_add(from, (Vec3){i % 17, i % 13, 1}), 2,
                    noise(i, 0, 0));
        if (i % 20 == 0)
            shapes_glyph(&list->shapes, from.y, from.x, (Rect){20, 20, 14, 14}, noise(i, 1, 0));
    }
    return studio_draw(studio);
}

static void pixels_depend_on_neither_threads_nor_vectors(void **state)
{
    (void)state;
    static const CpuOptions others[] = {{.vectors = VECTORS_PLAIN, .threads = 5},
                                        {.vectors = VECTORS_AVX2, .threads = 2},
                                        {.vectors = VECTORS_AVX512, .threads = 3},
                                        {.for_display = true},
                                        {.vectors = VECTORS_PLAIN, .for_display = true}};
    Studio plain = open_cpu((CpuOptions){.vectors = VECTORS_PLAIN, .threads = 1});
    for (uint64_t seed = 0; seed < 10; seed++) {
        draw_anything(&plain, seed, false);
        for (size_t i = 0; i < COUNT_OF(others); i++) {
            if (!raster_kernels(others[i].vectors)) {
                print_message("this processor lacks vector set %d\n", others[i].vectors);
                continue;
            }
            Studio other = open_cpu(others[i]);
            other.list.cores_to_spare = (int32_t)seed % 4;
            draw_anything(&other, seed, others[i].for_display);
            assert_at_most(studio_difference(&plain, &other, 0), 0);
            studio_close(&other);
        }
    }
    studio_close(&plain);
}

static void supersampling_gives_the_mean_of_a_larger_picture(void **state)
{
    (void)state;
    enum { N = 5, SMALL = 60 };
    Studio studios[2] = {
        studio_open(cpu_backend_create(&(CpuOptions){.supersample = N}), SMALL, SMALL, N),
        studio_open(cpu_backend_create(&(CpuOptions){0}), N * SMALL, N * SMALL, 1)};
    for (int32_t i = 0; i < 2; i++) {
        studios[i].list.style.flat_background = false;
        studio_add_quad(&studios[i], (Vec3[]){{-1, -1, 2}, {1, -0.7, 2}, {-1, 1, 5}, {1.2, 1, 4}},
                        studio_texture(&studios[i], 32, 1, false, noise));
        studio_draw(&studios[i]);
    }
    for (int32_t i = 0; i < 3 * SMALL * SMALL; i++) {
        int32_t sum = 0;
        for (int32_t sample = 0; sample < N * N; sample++)
            sum += studio_pixel(&studios[1], i / 3 % SMALL * N + sample % N,
                                i / 3 / SMALL * N + sample / N)[i % 3];
        assert_near(studios[0].rgb[i], (double)sum / (N * N), 0.7);
    }
    studio_close(&studios[0]);
    studio_close(&studios[1]);
}

static void note_member(void *context, int32_t task, int32_t member)
{
    (void)task;
    *(atomic_int *)context |= 1 << member;
    clock_sleep_s(0.001);
}

static void up_to_half_of_the_threads_rest_for_the_workers(void **state)
{
    (void)state;
    Team *team = team_create(4);
    for (int32_t resting = 0; resting < 4; resting++) {
        const int32_t expected = (int32_t[]){0xf, 0x7, 0x3, 0x3}[resting];
        atomic_int members = 0;
        for (int32_t round = 0; round < 1000 && (members & expected) != expected; round++) {
            team_start(team, (TeamWork){note_member, &members, .count = 16, .resting = resting});
            team_finish(team);
        }
        assert_int_equal(members, expected);
    }
    team_destroy(team);
}

static void what_is_being_drawn_may_be_destroyed(void **state)
{
    (void)state;
    Studio studio = open_cpu((CpuOptions){.threads = 1}); // so nothing is drawn until it is read
    const RenderMethods *methods = studio.backend->methods;
    const Vec3 corners[4] = {{-1, -1, 1}, {1, -1, 1}, {-1, 1, 1}, {1, 1, 1}};
    const MeshDraw draw = *studio_add_quad(&studio, corners, studio_colour(&studio, 0x102030));
    methods->draw(studio.backend, &studio.list);
    methods->destroy_texture(studio.backend, draw.to);
    methods->destroy_mesh(studio.backend, draw.mesh);
    studio.list.meshes.count = 0;
    studio_add_quad(&studio, corners, studio_colour(&studio, 0xffffff));
    methods->read_picture(studio.backend, studio.rgb);
    assert_memory_equal(studio_pixel(&studio, 9, 9), ((uint8_t[]){0x10, 0x20, 0x30}), 3);
    studio_close(&studio);
}

// The largest error in the share of white, against a straight edge through the middle.
static double edge_error(const Studio *studio, double angle)
{
    double worst = 0;
    for (int32_t i = 0; i < PIXELS; i++) {
        const div_t place = div(i, WIDTH);
        const double inside =
            ((place.quot + 0.5 - 130.2) * cos(angle) - (place.rem + 0.5 - 150) * sin(angle)) /
            fmax(fabs(cos(angle)), fabs(sin(angle)));
        if (place.rem % (WIDTH - 1) && place.quot % (HEIGHT - 1))
            worst = fmax(worst, fabs(studio->rgb[3 * i + 1] / 255.0 - clamp(inside + 0.5, 0, 1)));
    }
    return worst;
}

// The half of the picture that is below that edge, before it is turned.
static MeshDraw *add_half(Studio *studio, double angle, double reach, double distance_m,
                          uint32_t colour)
{
    Vec3 corners[4];
    for (int32_t i = 0; i < 4; i++) {
        const double along = i & 1 ? reach : -reach, down = i & 2 ? 0 : reach;
        corners[i] = studio_point(studio, 150 + along * cos(angle) - down * sin(angle),
                                  130.2 + along * sin(angle) + down * cos(angle), distance_m);
    }
    return studio_add_quad(studio, corners, studio_colour(studio, colour));
}

static void silhouettes_and_creases_are_smooth_but_borders_are_left(void **state)
{
    (void)state;
    Studio studio = open_cpu((CpuOptions){0});
    for (int32_t turn = 0; turn < 16; turn++) {
        const double angle = 0.05 + 0.4 * turn, reach = turn % 2 ? 400 : 40000; // clipped too
        studio.list.meshes.count = 0;
        add_half(&studio, angle, reach, 10, 0xffffff);
        studio_draw(&studio);
        assert_at_most(edge_error(&studio, angle), 0.03);
        add_half(&studio, angle + 2, reach, 20, 0);
        studio_draw(&studio);
        assert_at_most(edge_error(&studio, angle), 0.03);
        studio.list.meshes.count = 1;
        MeshDraw *beside = add_half(&studio, angle + PI, reach, 10, 0);
        studio_draw(&studio);
        assert_true(edge_error(&studio, angle) > 0.4);
        beside->creased = true;
        studio_draw(&studio);
        assert_at_most(edge_error(&studio, angle), 0.03);
    }
    studio_close(&studio);
}

// Fills the picture with a texture of 2048 texels a side, at so many texels to a pixel.
static void show_texture(Studio *studio, TextureId texture, double across, double down)
{
    Vec3 corners[4];
    for (int32_t i = 0; i < 4; i++)
        corners[i] = studio_point(studio, 150 + (i & 1 ? 1024 : -1024) / across,
                                  130 + (i & 2 ? -1024 : 1024) / down, 10);
    studio->list.meshes.count = 0;
    studio_add_quad(studio, corners, texture);
    studio_draw(studio);
}

// Red stripes run down the texture and green ones across it. Blue tells the mips apart.
static uint32_t stripes(int32_t x, int32_t y, int32_t mip)
{
    return (mip < 2 ? (uint32_t)(x << mip & 2 ? 0xff0000 : 0) | (y << mip & 2 ? 0xff00 : 0)
                    : 0x808000) |
           80 * (uint32_t)mip;
}

// From the least to the most, along a diagonal near the middle.
static int32_t contrast(const Studio *studio, int32_t channel)
{
    int32_t low = 255, high = 0;
    for (int32_t i = -20; i < 20; i++) {
        low = min_i32(low, studio_pixel(studio, 150 + i, 130 + i)[channel]);
        high = max_i32(high, studio_pixel(studio, 150 + i, 130 + i)[channel]);
    }
    return high - low;
}

static void a_slanted_texture_is_sharp_one_way_and_does_not_alias_the_other(void **state)
{
    (void)state;
    Studio studio = open_cpu((CpuOptions){0});
    const TextureId texture = studio_texture(&studio, 2048, 4, false, stripes);
    for (int32_t long_way = 0; long_way < 2; long_way++) {
        show_texture(&studio, texture, long_way ? 0.9 : 4.1, long_way ? 4.1 : 0.9);
        assert_in_range(contrast(&studio, !long_way), 200, 255);
        assert_in_range(contrast(&studio, long_way), 0, 60);
    }
    studio_close(&studio);
}

static void mips_fade_into_each_other(void **state)
{
    (void)state;
    Studio studio = open_cpu((CpuOptions){0});
    const TextureId texture = studio_texture(&studio, 2048, 4, false, stripes);
    for (int32_t slanted = 0; slanted < 2; slanted++) {
        int32_t last = 0;
        for (int32_t step = 0; step < 200; step++) {
            const double texels = 0.7 * pow(1.02, step);
            show_texture(&studio, texture, slanted ? 1 : texels, texels);
            const int32_t blue = studio_pixel(&studio, 150, 130)[2];
            assert_in_range(blue, last, last + 9);
            last = blue;
        }
        assert_int_equal(last, 240);
    }
    studio_close(&studio);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_closed_surface_lets_no_background_through),
        cmocka_unit_test(triangles_that_share_edges_cover_each_pixel_once),
        cmocka_unit_test(pixels_depend_on_neither_threads_nor_vectors),
        cmocka_unit_test(supersampling_gives_the_mean_of_a_larger_picture),
        cmocka_unit_test(up_to_half_of_the_threads_rest_for_the_workers),
        cmocka_unit_test(what_is_being_drawn_may_be_destroyed),
        cmocka_unit_test(silhouettes_and_creases_are_smooth_but_borders_are_left),
        cmocka_unit_test(a_slanted_texture_is_sharp_one_way_and_does_not_alias_the_other),
        cmocka_unit_test(mips_fade_into_each_other)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
