#include "fuzz/targets.h"

#include "base/options.h"
#include "base/text_file.h"
#include "geo/flight.h"
#include "import/text_table.h"
#include "locate/import_options.h"

static bool run_flight(const uint8_t *data, size_t size)
{
    char *text = text_decode(data, size);
    Flight flight = {0};
    Error error;
    const bool ok = flight_parse(text, &fuzz_manifest()->info.grid, &flight, &error);
    if (ok)
        flight_pose(&flight, 0.5);
    free(flight.items);
    free(text);
    return ok;
}

static Bytes seed_flight(void)
{
    return fuzz_text(
        "A title\ntime;x;y;alt;heading;\"pitch\"\n0;1,5;2;300;350;-10\n1;20;30;310;10;-12\n");
}

static bool run_text_grid(const uint8_t *data, size_t size)
{
    char *text = text_decode(data, size);
    TextGrid grid;
    Error error;
    const bool ok = (text_is_ascii_grid(text) ? ascii_grid_parse : xyz_parse)(text, &grid, &error);
    free(grid.heights);
    free(text);
    return ok;
}

static Bytes seed_ascii(void)
{
    return fuzz_text("ncols 3\nnrows 2\nxllcorner 10\nyllcorner 20\ncellsize 5\nNODATA_value -1\n1 "
                     "2 3\n4,5 -1 6\n");
}
static Bytes seed_xyz(void)
{
    return fuzz_text("y,x,z (ft)\n0,0,1\n0,10,2\n10,0,3.5\n10,10,4\n20,10,4\n");
}

static bool run_options(const uint8_t *data, size_t size)
{
    char *text = text_decode(data, size), *cursor = text;
    LIST(char *) words = {0};
    for (char *word = text; word;) {
        word = text_next_line(&cursor);
        LIST_PUSH(words, word);
    }
    ImportOptions options = import_options_default();
    Words operands = {0};
    Error error;
    const bool ok = options_parse((OptionGroup[]){import_options_group(&options, NULL), {0}},
                                  words.items, &operands, &error);
    free(options.imagery.items);
    free(operands.items);
    free(words.items);
    free(text);
    return ok;
}

static Bytes seed_options(void)
{
    return fuzz_text(
        "dem\n--imagery\na\nb\n--bands=3,2,1\n--z-unit\nft\n--z-range\n-1,2e3\n--force\n");
}

FUZZ_TARGET(flight, run_flight, seed_flight)
FUZZ_TARGET(ascii, run_text_grid, seed_ascii)
FUZZ_TARGET(xyz, run_text_grid, seed_xyz)
FUZZ_TARGET(options, run_options, seed_options)
