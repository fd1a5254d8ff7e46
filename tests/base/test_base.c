#include "support/support.h"

#include "base/options.h"
#include "base/text_file.h"

static void map_agrees_with_an_array(void **state)
{
    (void)state;
    enum { KEYS = 300 };
    uint64_t seed = 1, expected[KEYS] = {0};
    Map map = {0};
    for (int step = 0; step < 20000; step++) {
        const int32_t key = random_below(&seed, KEYS);
        expected[key] = random_next(&seed) < 0.5 ? (uint64_t)step + 1 : 0;
        if (expected[key])
            map_put(&map, (uint64_t)key)->number = expected[key];
        else
            map_remove(&map, (uint64_t)key);
        const int32_t probe = random_below(&seed, KEYS);
        assert_int_equal(map_number(&map, (uint64_t)probe), expected[probe]);
        assert_int_equal(map_has(&map, (uint64_t)probe), expected[probe] != 0);
    }
    map_free(&map);
}

static void count_index(void *context, int32_t index, int32_t worker)
{
    ((int *)context)[index] += worker < 3 ? 1 : 100;
}

static void parallel_for_does_each_index_once(void **state)
{
    (void)state;
    int counts[1000] = {0};
    parallel_for(3, 1000, count_index, counts);
    for (int i = 0; i < 1000; i++)
        assert_int_equal(counts[i], 1);
}

typedef struct {
    int32_t size[2], choice;
    double place[2];
    Words files;
} Parsed;

static bool parse(const char *line, Parsed *parsed, Error *error)
{
    static const Option table[] = {
        {"--size", OPTION_WHOLE, offsetof(Parsed, size), "WxH", "", 1, 100},
        {"--place", OPTION_REAL, offsetof(Parsed, place), "A,B", "", 0, 0},
        {"--method", OPTION_CHOICE, offsetof(Parsed, choice), "none|1|2", "", 0, 0},
        {"--imagery", OPTION_WORDS, offsetof(Parsed, files), "FILE...", "", 0, 0},
        {0}};
    char *copy = text_format("%s", line), *rest = copy, *words[16] = {0};
    for (int i = 0; rest; i++)
        words[i] = strsep(&rest, " ");
    Words operands = {0};
    *parsed = (Parsed){0};
    const bool ok =
        options_parse((OptionGroup[]){{"", table, parsed, NULL}, {0}}, words, &operands, error);
    free(operands.items);
    free(parsed->files.items);
    free(copy);
    return ok;
}

static void options_parse_values_and_name_mistakes(void **state)
{
    (void)state;
    Parsed parsed;
    Error error;
    assert_true(parse("--imagery a b --place -1.5,2e3 --size=64x32 --method 2", &parsed, &error));
    assert_true(parsed.files.count == 2 && parsed.place[0] == -1.5 && parsed.place[1] == 2000);
    assert_true(parsed.size[0] == 64 && parsed.size[1] == 32 && parsed.choice == 2);
    const char *const mistakes[][2] = {{"--szie 1x1", "did you mean --size"},
                                       {"--size 0x10", "from 1 to 100"},
                                       {"--size 1.5x2", "whole"},
                                       {"--place 1", "A,B"},
                                       {"--place nan,1", "A,B"},
                                       {"--place 1,2,3", "A,B"},
                                       {"--method 3", "none|1|2"},
                                       {"--size", "needs a value"},
                                       {"--size --method 1", "needs a value"}};
    for (size_t i = 0; i < COUNT_OF(mistakes); i++) {
        assert_false(parse(mistakes[i][0], &parsed, &error));
        assert_int_equal(error.status, STATUS_USAGE);
        assert_non_null(strstr(error.text, mistakes[i][1]));
    }
}

static void text_decodes_to_plain_utf8(void **state)
{
    (void)state;
    const struct {
        const char *bytes;
        size_t size;
    } forms[] = {{"a\xc3\xa9\nb", 5},
                 {"\xef\xbb\xbf\x61\xc3\xa9\r\nb", 9},
                 {"\xff\xfe\x61\0\xe9\0\r\0b\0", 10},
                 {"\0a\0\xe9\0\n\0b", 8}};
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        char *text = text_decode((const uint8_t *)forms[i].bytes, forms[i].size);
        assert_string_equal(text, "a\xc3\xa9\nb");
        free(text);
    }
}

static void errors_stay_on_one_line(void **state)
{
    (void)state;
    Error error;
    error_set(&error, STATUS_FAILED, "%s", "two\nlines\x1b[2J");
    error_prefix(&error, "in %s", "a\rfile");
    assert_string_equal(error.text, "in a file: two lines [2J");
}

typedef struct {
    Job job;
    atomic_bool *gate; // that it waits for; or NULL
    atomic_int *count;
    int32_t place;
} Turn;

static void take_turn(Job *job, int32_t worker)
{
    (void)worker;
    Turn *turn = (Turn *)job;
    turn->place = (*turn->count)++;
    while (turn->gate && !*turn->gate)
        clock_sleep_s(0.001);
}

static void end_turn(Job *job)
{
    (void)job;
}

static void urgent_jobs_go_first_and_each_kind_in_order(void **state)
{
    (void)state;
    atomic_bool gate = false;
    atomic_int count = 0;
    Mailbox *mailbox = mailbox_create(NULL);
    Pool *pool = pool_create(1, false, mailbox);
    Turn turns[5];
    for (int32_t i = 0; i < 5; i++) {
        turns[i] = (Turn){{.run = take_turn, .finish = end_turn}, i ? NULL : &gate, &count, -1};
        pool_submit(pool, &turns[i].job, i > 2);
        while (count == 0)
            clock_sleep_s(0.001);
    }
    gate = true;
    pool_destroy(pool);
    assert_int_equal(mailbox_collect(mailbox), 5);
    mailbox_destroy(mailbox);
    for (int32_t i = 0; i < 5; i++)
        assert_int_equal(turns[i].place, ((const int32_t[]){0, 3, 4, 1, 2})[i]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(map_agrees_with_an_array),
        cmocka_unit_test(parallel_for_does_each_index_once),
        cmocka_unit_test(urgent_jobs_go_first_and_each_kind_in_order),
        cmocka_unit_test(options_parse_values_and_name_mistakes),
        cmocka_unit_test(text_decodes_to_plain_utf8),
        cmocka_unit_test(errors_stay_on_one_line)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
