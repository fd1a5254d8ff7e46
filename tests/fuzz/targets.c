#include "fuzz/targets.h"

#include "base/files.h"
#include "base/options.h"
#include "base/text_file.h"
#include "geo/flight.h"
#include "geo/track.h"
#include "pack/block_codec.h"
#include "pack/pack.h"
#include "packer/text_table.h"
#include "packing/options.h"

static const Pack *fixture(void)
{
    static Pack *pack;
    Error error;
    return pack ? pack : (pack = pack_open(FIXTURES "/format-1", &error));
}

static Bytes from_text(const char *text)
{
    Bytes bytes = {0};
    bytes_append(&bytes, text, strlen(text));
    return bytes;
}

static bool run_manifest(const uint8_t *data, size_t size)
{
    static Manifest manifest;
    Error error;
    return manifest_parse(data, size, &manifest, &error);
}

static Bytes seed_manifest(void)
{
    char *text = manifest_format(&fixture()->manifest);
    const Bytes bytes = from_text(text);
    free(text);
    return bytes;
}

// The checksum is made right, or no change would get past it.
static bool run_index(const uint8_t *data, size_t size)
{
    const Manifest *manifest = &fixture()->manifest;
    const ByteRange range = index_page_range(manifest, LAYER_HEIGHT, (BlockId){0});
    if (size < range.size - 4)
        return false;
    Bytes bytes = {0};
    bytes_append(&bytes, data, range.size - 4);
    bytes_append_le(&bytes,
                    bytes_checksum(manifest->layers[LAYER_HEIGHT].digest + (uint32_t)range.offset,
                                   data, range.size - 4),
                    4);
    IndexPage page;
    Error error;
    const bool ok =
        index_page_parse(manifest, LAYER_HEIGHT, (BlockId){0}, bytes.items, &page, &error);
    free(bytes.items);
    return ok;
}

static Bytes seed_index(void)
{
    const ByteRange range = index_page_range(&fixture()->manifest, LAYER_HEIGHT, (BlockId){0});
    Bytes bytes = {0};
    bytes_append(&bytes, fixture()->index_heads[LAYER_HEIGHT].items + range.offset, range.size);
    return bytes;
}

static const BlockId fuzzed_block = {2, 0, 0};

static bool run_block(const uint8_t *data, size_t size)
{
    Error error;
    Block *block = block_decode(kernels_select(true), &fixture()->manifest.layers[LAYER_IMAGERY],
                                fuzzed_block, data, size, &error);
    const bool ok = block != NULL;
    free(block);
    return ok;
}

static Bytes seed_block(void)
{
    IndexPage page;
    Error error;
    Bytes bytes = {0};
    if (pack_read_page(fixture(), LAYER_IMAGERY, fuzzed_block, &page, &error) &&
        pack_read_packets(fixture(), LAYER_IMAGERY,
                          (ByteRange){page.facts->offset, page.facts->size},
                          LIST_RESERVE(bytes, page.facts->size), &error))
        bytes.count = page.facts->size;
    return bytes;
}

static bool run_flight(const uint8_t *data, size_t size)
{
    char *text = text_decode(data, size);
    Flight flight = {0};
    Error error;
    const bool ok = flight_parse(text, &fixture()->manifest.grid, &flight, &error);
    if (ok)
        flight_pose(&flight, 0.5);
    free(flight.items);
    free(text);
    return ok;
}

static Bytes seed_flight(void)
{
    return from_text(
        "A title\ntime;x;y;alt;heading;\"pitch\"\n0;1,5;2;300;350;-10\n1;20;30;310;10;-12\n");
}

static bool run_track(const uint8_t *data, size_t size)
{
    char *text = text_decode(data, size);
    Track track = {0};
    Error error;
    const bool ok = track_parse(text, &track, &error);
    free(track.items);
    free(text);
    return ok;
}

static Bytes seed_track(void)
{
    return from_text(
        "<?xml version='1.0'?><gpx><rte><rtept lat='1' lon='2'/></rte><trk><trkseg>"
        "<trkpt lat='45,5' lon='7'/><g:trkpt lon='7.1' lat='45.6'/></trkseg></trk></gpx>");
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
    return from_text("ncols 3\nnrows 2\nxllcorner 10\nyllcorner 20\ncellsize 5\nNODATA_value -1\n1 "
                     "2 3\n4,5 -1 6\n");
}
static Bytes seed_xyz(void)
{
    return from_text("y,x,z\n0,0,1\n0,10,2\n10,0,3.5\n10,10,4\n20,10,4\n");
}

static bool run_options(const uint8_t *data, size_t size)
{
    char *text = text_decode(data, size), *cursor = text;
    LIST(char *) words = {0};
    for (char *word = text; word;) {
        word = text_next_line(&cursor);
        LIST_PUSH(words, word);
    }
    PackOptions options = pack_options_default();
    Words operands = {0};
    Error error;
    const bool ok = options_parse((OptionGroup[]){pack_options_group(&options, NULL), {0}},
                                  words.items, &operands, &error);
    free(options.imagery.items);
    free(operands.items);
    free(words.items);
    free(text);
    return ok;
}

static Bytes seed_options(void)
{
    return from_text(
        "dem\n--imagery\na\nb\n--bands=3,2,1\n--z-unit\nft\n--z-range\n-1,2e3\n--force\n");
}

const FuzzTarget fuzz_targets[] = {
    {"manifest", run_manifest, seed_manifest},
    {"index", run_index, seed_index},
    {"block", run_block, seed_block},
    {"flight", run_flight, seed_flight},
    {"ascii", run_text_grid, seed_ascii},
    {"xyz", run_text_grid, seed_xyz},
    {"options", run_options, seed_options},
    {"track", run_track, seed_track},
    {0},
};
