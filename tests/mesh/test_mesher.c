#include "support/support.h"

#include "mesh/measure.h"
#include "mesh/mesher.h"

// Hills, with spikes, a cliff and a flat by the seed.
static Heights random_heights(uint64_t seed, int32_t most_side)
{
    uint64_t random = seed << 20;
    const int32_t width = 2 + random_below(&random, most_side),
                  height = 2 + random_below(&random, most_side);
    const int32_t cliff = random_below(&random, 2 * width), flat = random_below(&random, height);
    float *metres = NEW(float, at(0, height, width));
    for (int32_t i = 0; i < width * height; i++) {
        const int32_t x = i % width, y = i / width;
        metres[i] = (y < flat ? 1000 : hills(3 * x, 3 * y)) + (x + y / 3 > cliff ? 400.0f : 0) +
                    (random_below(&random, 300) ? 0 : 250.0f);
    }
    return (Heights){width, height, metres, NULL};
}

static void heights_free(Heights heights)
{
    free((void *)heights.metres);
}

static uint64_t edge_key(uint32_t from, uint32_t to)
{
    return (uint64_t)from << 32 | to;
}

// Checks that the mesh tiles the grid, and returns its error, worked out the slow and plain way.
static MeshError check_mesh(const Mesh *mesh, const Heights *heights)
{
    const MeshPoint last = heights_last(heights);
    double *misses = NEW_ZEROED(double, at(0, heights->height, heights->width));
    Map edges = {0};
    int64_t area = 0;
    for (size_t t = 0; t < mesh_triangle_count(mesh); t++) {
        MeshPoint c[3];
        mesh_triangle(mesh, t, c);
        const int64_t own = mesh_double_area(c[0], c[1], c[2]);
        assert_true(own > 0);
        area += own;
        for (size_t i = 0; i < 3; i++)
            assert_int_equal(map_put(&edges, edge_key(mesh->indices.items[3 * t + i],
                                                      mesh->indices.items[3 * t + (i + 1) % 3]))
                                 ->number++,
                             0);
        for (int32_t y = min_i32(c[0].y, min_i32(c[1].y, c[2].y));
             y <= max_i32(c[0].y, max_i32(c[1].y, c[2].y)); y++) {
            for (int32_t x = min_i32(c[0].x, min_i32(c[1].x, c[2].x));
                 x <= max_i32(c[0].x, max_i32(c[1].x, c[2].x)); x++) {
                double sum = 0;
                for (int32_t i = 0; i < 3; i++) {
                    const int64_t share =
                        mesh_double_area((MeshPoint){x, y}, c[(i + 1) % 3], c[(i + 2) % 3]);
                    sum += share < 0 ? NAN : (double)share * heights_at(heights, c[i]);
                }
                if (!isnan(sum))
                    misses[at(x, y, heights->width)] =
                        sum / (double)own - heights_at(heights, (MeshPoint){x, y});
            }
        }
    }
    assert_int_equal(area, 2 * (int64_t)last.x * last.y);
    for (size_t i = 0; i < mesh->indices.count; i++) {
        const uint32_t from = mesh->indices.items[i],
                       to = mesh->indices.items[i / 3 * 3 + (i + 1) % 3];
        const MeshPoint a = mesh->points.items[from], b = mesh->points.items[to];
        assert_true(map_has(&edges, edge_key(to, from)) !=
                    ((a.x == b.x && a.x % last.x == 0) || (a.y == b.y && a.y % last.y == 0)));
    }
    MeshError error = {0, 0};
    for (int32_t i = 0; i < heights->width * heights->height; i++)
        error = (MeshError){hypot(error.rms_m, misses[i] / sqrt(heights->width * heights->height)),
                            fmax(error.max_m, fabs(misses[i]))};
    const MeshError reported = measure_exactly(mesh, heights, 2);
    assert_near(reported.max_m, error.max_m, 1e-3);
    assert_near(reported.rms_m, error.rms_m, 1e-3);
    map_free(&edges);
    free(misses);
    return error;
}

static MeshError mesh_error(const Heights *heights, MeshRequest request, double *triangles)
{
    request.threads = 2;
    MeshResult result = mesher_run(heights, &request);
    const MeshError error = check_mesh(&result.mesh, heights);
    *triangles = (double)mesh_triangle_count(&result.mesh);
    mesh_free(&result.mesh);
    return error;
}

static void the_largest_error_is_a_true_bound(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 240; seed++) {
        const Heights heights = random_heights(seed, seed % 4 ? 90 : 6);
        const MeshRequest request = {.aim = AIM_MAX_ERROR,
                                     .figure = (double[]){0, 0.7, 5, 30, 260, 900, 12}[seed % 7],
                                     .by_wavelet = seed % 3 == 0,
                                     .basis = (Basis)(seed % BASIS_COUNT)};
        double triangles;
        assert_at_most(mesh_error(&heights, request, &triangles).max_m, request.figure + 1e-3);
        heights_free(heights);
    }
}

static void rms_and_triangles_land_just_under_their_figure(void **state)
{
    (void)state;
    for (uint64_t seed = 0, tried = 0; tried < 12; seed++) {
        const Heights heights = random_heights(seed, 200);
        if (heights.width > 90 && heights.height > 90) {
            MeshRequest request = {.aim = AIM_RMS, .figure = 2.0 + (double)(tried++ % 3)};
            double triangles;
            assert_near(mesh_error(&heights, request, &triangles).rms_m / request.figure, 0.99,
                        0.01 + 1e-6);
            request = (MeshRequest){.aim = AIM_TRIANGLES,
                                    .figure = round(0.7 * triangles),
                                    .by_wavelet = tried % 2,
                                    .basis = (Basis)(tried % BASIS_COUNT)};
            mesh_error(&heights, request, &triangles);
            assert_near(triangles / request.figure, 0.99, 0.01 + 1e-6);
        }
        heights_free(heights);
    }
}

static void any_threshold_gives_a_closed_mesh(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 100; seed++) {
        const Heights heights = random_heights(seed, 70);
        double triangles;
        mesh_error(&heights,
                   (MeshRequest){.aim = AIM_THRESHOLD,
                                 .figure = pow(10, (double)(seed % 7)),
                                 .basis = (Basis)(seed % BASIS_COUNT),
                                 .focus = seed % 3 ? (Focus){0} : (Focus){20, 20, 15, 5, 30}},
                   &triangles);
        heights_free(heights);
    }
}

static void a_plane_needs_two_triangles(void **state)
{
    (void)state;
    static float metres[65 * 65];
    for (int32_t y = 0; y < 65; y++)
        for (int32_t x = 0; x < 65; x++)
            metres[at(x, y, 65)] = (float)(3 * x - 2 * y);
    for (int32_t by_threshold = 0; by_threshold < 2; by_threshold++) {
        double triangles;
        mesh_error(
            &(Heights){65, 65, metres, NULL},
            (MeshRequest){.aim = by_threshold ? AIM_THRESHOLD : AIM_MAX_ERROR, .figure = 0.01},
            &triangles);
        assert_near(triangles, 2, 0);
    }
}

static void every_basis_gives_back_its_input(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 100; seed++) {
        const Basis basis = (Basis)(seed % BASIS_COUNT);
        const Heights heights = random_heights(seed, seed % 2 ? 60 : 5);
        const size_t bytes = (size_t)at(0, heights.height, heights.width) * sizeof(float);
        FloatPlane plane = {heights.width, heights.height,
                            memcpy(NEW(uint8_t, bytes), heights.metres, bytes)};
        plane = basis_synthesise(basis, basis_analyse(basis, basis_interpolate(basis, plane)));
        for (int32_t y = 1; y < heights.height; y++) // an odd side may have grown
            memmove(plane.values + at(0, y, heights.width), plane.values + at(0, y, plane.width),
                    (size_t)heights.width * sizeof(float));
        plane = basis_evaluate(basis, 0, (FloatPlane){heights.width, heights.height, plane.values});
        for (int32_t i = 0; i < heights.width * heights.height; i++)
            assert_near(plane.values[at(i % heights.width, i / heights.width, plane.width)],
                        heights.metres[i], 0.02);
        free(plane.values);
        heights_free(heights);
    }
}

// A spline wavelet of order n has n vanishing moments, which wrong filter taps would not.
static void wavelets_are_blind_to_polynomials_below_their_order(void **state)
{
    (void)state;
    enum { SIDE = 200 };
    static const int32_t orders[BASIS_COUNT] = {2, 1, 2, 3, 4};
    for (int32_t basis = 0; basis < BASIS_COUNT; basis++) {
        for (int32_t degree = orders[basis] - 1; degree <= orders[basis]; degree++) {
            FloatPlane plane = {SIDE, 2, NEW(float, 2 * SIDE)};
            for (int32_t i = 0; i < 2 * SIDE; i++)
                plane.values[i] = powf((float)(i % SIDE) - 100.5f, (float)degree);
            plane = basis_analyse((Basis)basis, plane);
            assert_int_equal(fabsf(plane.values[101]) > 0.01f, degree == orders[basis]);
            free(plane.values);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_largest_error_is_a_true_bound),
        cmocka_unit_test(rms_and_triangles_land_just_under_their_figure),
        cmocka_unit_test(any_threshold_gives_a_closed_mesh),
        cmocka_unit_test(a_plane_needs_two_triangles),
        cmocka_unit_test(every_basis_gives_back_its_input),
        cmocka_unit_test(wavelets_are_blind_to_polynomials_below_their_order)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
