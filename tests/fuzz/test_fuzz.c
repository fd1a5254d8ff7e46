// A short, seeded run of every fuzz target: each prefix of a valid input, then random changes to
// it. Under the sanitizers, any stray read or overflow fails the test.
#include "support/support.h"

#include "fuzz/targets.h"

// The copy is exactly as long as the input, so that a read past its end is caught.
static bool run_copy(const FuzzTarget *target, const uint8_t *data, size_t size)
{
    uint8_t *copy = memcpy(NEW(uint8_t, size), data, size);
    const bool accepted = target->run(copy, size);
    free(copy);
    return accepted;
}

static void parsers_survive_damaged_input(void **state)
{
    (void)state;
    for (const FuzzTarget *target = fuzz_targets; target->name; target++) {
        Bytes seed = target->seed();
        assert_true(run_copy(target, seed.items, seed.count));
        int32_t refused = 0;
        for (size_t size = 0; size < seed.count; size++)
            refused += !run_copy(target, seed.items, size);
        for (uint64_t random = 0, run = 0; run < 1500; run++) {
            Bytes changed = {0};
            bytes_append(&changed, seed.items, seed.count);
            for (int32_t edits = 1 + random_below(&random, 4); edits > 0; edits--)
                changed.items[random_below(&random, (int32_t)seed.count)] =
                    run % 2 ? (uint8_t)random_below(&random, 256)
                            : (uint8_t) "09-e,. \n\""[random_below(&random, 9)];
            refused += !run_copy(target, changed.items, changed.count);
            free(changed.items);
        }
        assert_true(refused > 100);
        free(seed.items);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(parsers_survive_damaged_input)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
