#include "support/support.h"

#include "pack_writer/quantiser.h"

static int32_t samples[BLOCK_SIZE * BLOCK_SIZE];
static const IntPlane plane = {samples, BLOCK_SIZE, BLOCK_SIZE, BLOCK_SIZE};

static void fill_with_noise(double spread)
{
    uint64_t seed = 1;
    for (size_t i = 0; i < COUNT_OF(samples); i++) // Laplacian, as real detail is
        samples[i] =
            (int32_t)lrint(spread * log((1 - random_next(&seed)) / (1 - random_next(&seed))));
}

static void blocks_get_the_step_that_suits_them(void **state)
{
    (void)state;
    int32_t differing = 0;
    for (int32_t step = 9; step < 18; step++) {
        fill_with_noise(0.3 * step);
        const int32_t quiet = quantise(plane, step, 0, 0);
        fill_with_noise(5.0 * step);
        differing += quiet != quantise(plane, step, 0, 0);
    }
    assert_true(differing > 0);
}

static void a_small_coefficient_is_kept_only_in_company(void **state)
{
    (void)state;
    const IntPlane band = lifting_band(plane, BAND_HL);
    memset(samples, 0, sizeof samples);
    for (int32_t i = 0; i < 9; i++)
        band.samples[at(70 + i % 3, 70 + i / 3, band.stride)] = 60;
    int32_t *alone = band.samples + at(20, 20, band.stride),
            *among = band.samples + at(71, 71, band.stride);
    *alone = *among = 10;
    quantise(plane, 12, 0, 0);
    assert_int_equal(*alone, 0);
    assert_int_equal(*among, 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(blocks_get_the_step_that_suits_them),
        cmocka_unit_test(a_small_coefficient_is_kept_only_in_company)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
