// Every kernel against plain C, on random and extreme input, at every length and alignment.
#include "support/support.h"

enum { LONGEST = 70, ROOM = 2 * LONGEST + 16 };

typedef struct {
    int32_t whole[3][ROOM];
    float real[4][ROOM], weights[ROOM];
    int16_t narrow[ROOM];
    uint8_t bytes[3][4 * ROOM];
} Data;

static void fill(Data *data, uint64_t *seed)
{
    const int32_t extremes[] = {0, -1, 1, 255, -128, (1 << 22) - 1, -(1 << 22)};
    const int32_t range = 1 << random_below(seed, 22);
    for (int i = 0; i < ROOM; i++) {
        for (int p = 0; p < 4; p++) {
            const int32_t value = random_next(seed) < 0.2 ? extremes[random_below(seed, 7)]
                                                          : random_below(seed, 2 * range) - range;
            data->whole[p % 3][i] = value;
            data->real[p][i] =
                (float)value + (random_next(seed) < 0.3 ? (float)random_next(seed) : 0);
            data->bytes[i % 3][4 * i + p] = (uint8_t)value;
        }
        data->weights[i] = clamp_f32(3 * (float)random_next(seed) - 1, 0, 1);
        data->narrow[i] = (int16_t)(random_below(seed, 65536) - 32768);
    }
}

static void run_kernel(const Kernels *k, int which, Data *d, int skew, size_t n)
{
    int32_t *x = d->whole[0] + skew, *y = d->whole[1], *z = d->whole[2] + 1;
    float *a = d->real[0] + skew, *b = d->real[1], *c = d->real[2] + 1;
    switch (which) {
    case 0:
        k->lift(x, y, z, n, (Lift){-1, 0, 1});
        break;
    case 1:
        k->lift(x, y, z, n, (Lift){1, 2, 2});
        break;
    case 2:
        k->split(x, y, z, n);
        break;
    case 3:
        k->forward_colour(x, y, z, n);
        break;
    case 4:
        k->lift_whole((Lane){a, b, c}, n, n % 2 ? lift_update(-1) : lift_prediction(1));
        break;
    case 5:
        k->lift_weighted((Lane){a, b, c}, (Lane){d->real[3], c, b}, d->weights, n,
                         n % 2 ? lift_update(-1) : lift_prediction(1));
        break;
    case 6:
        k->merge(a, b, c, n);
        break;
    case 7:
        k->weigh_narrow(a, d->narrow + skew, d->weights, n);
        break;
    case 8:
        k->weigh_wide(a, x, d->weights, n);
        break;
    case 9:
        k->inverse_colour(a, b, c, n);
        break;
    case 10:
        k->pack_colour(d->bytes[0] + skew, a, b, c, d->weights, n);
        break;
    case 11:
        for (size_t i = 0; i < n; i++)
            c[i] = 7.999f * d->weights[i + 1];
        k->mix_ramp(a, c, d->weights, b, n);
        break;
    default:
        k->halve_colour(d->bytes[0] + skew, d->bytes[1], d->bytes[2] + 4, n);
        break;
    }
}

static void vector_kernels_give_the_same_bits(void **state)
{
    (void)state;
    if (kernels_select(true) == kernels_select(false))
        skip();
    uint64_t seed = 2;
    for (size_t count = 0; count <= LONGEST; count++) {
        for (int which = 0; which < 13; which++) {
            static Data plain, fast;
            fill(&plain, &seed);
            fast = plain;
            const int skew = random_below(&seed, 8);
            run_kernel(kernels_select(false), which, &plain, skew, count);
            run_kernel(kernels_select(true), which, &fast, skew, count);
            assert_memory_equal(&plain, &fast, sizeof plain);
        }
    }
}

static void colours_come_back_exactly(void **state)
{
    (void)state;
    const Kernels *kernels = kernels_select(true);
    for (int32_t rgb = 0; rgb < 1 << 24; rgb += 101) {
        const uint8_t original[4] = {(uint8_t)(rgb >> 16), (uint8_t)(rgb >> 8), (uint8_t)rgb, 255};
        int32_t whole[3] = {original[0] - 128, original[1] - 128, original[2] - 128};
        kernels->forward_colour(whole, whole + 1, whole + 2, 1);
        float real[4] = {(float)whole[0], (float)whole[1], (float)whole[2], 1};
        kernels->inverse_colour(real, real + 1, real + 2, 1);
        uint8_t result[4];
        kernels->pack_colour(result, real, real + 1, real + 2, real + 3, 1);
        assert_memory_equal(result, original, 4);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(vector_kernels_give_the_same_bits),
                                       cmocka_unit_test(colours_come_back_exactly)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
