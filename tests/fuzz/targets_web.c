#include "fuzz/targets.h"

#include <zlib.h>

#include "base/text_file.h"
#include "geo/coordinates.h"
#include "locate/geocoder.h"
#include "net/disk_cache.h"
#include "source/tiles/pmtiles_format.h"
#include "source/tiles/tile_pixels.h"

static bool run_pm_header(const uint8_t *data, size_t size)
{
    PmHeader header;
    TileMetadata metadata;
    Error error;
    return pmtiles_parse_header(data, size, &header, &metadata, &error);
}

static Bytes seed_pm_header(void)
{
    Bytes seed = fuzz_text("PMTiles\3");
    for (uint64_t i = 0; i < 11; i++)
        bytes_append_le(&seed, 127 + 100 * i, 8);
    bytes_append(&seed, (const uint8_t[]){1, 2, 1, 2, 3, 12}, 6);
    for (uint64_t i = 0; i < 6; i++)
        bytes_append_le(&seed, 10000000 * i, 4);
    LIST_PUSH(seed, 0);
    return seed;
}

static bool run_pm_directory(const uint8_t *data, size_t size)
{
    Error error;
    PmDirectory *directory = pmtiles_parse_directory(data, size, &error);
    const bool ok = directory != NULL;
    for (uint64_t id = 0; ok && id < 300; id += 7)
        pmtiles_find(directory, id);
    free(directory);
    return ok;
}

static Bytes seed_pm_directory(void)
{
    static const uint8_t entries[] = {3, 5, 1, 0x90, 1, 1, 4, 0, 10, 20, 30, 1, 0, 0x81, 2};
    Bytes seed = {0};
    bytes_append(&seed, entries, sizeof entries);
    return seed;
}

// The first byte chooses the compression.
static bool run_pm_compressed(const uint8_t *data, size_t size)
{
    Bytes out = {0};
    Error error;
    const bool ok = size && pmtiles_decompress(data[0], data + 1, size - 1, 1 << 16, &out, &error);
    free(out.items);
    return ok;
}

static Bytes seed_pm_compressed(void)
{
    static const uint8_t gzip_start[] = {2, 0x1f, 0x8b, 8, 0, 0, 0,    0,
                                         0, 0,    3,    1, 4, 0, 0xfb, 0xff};
    Bytes seed = {0};
    bytes_append(&seed, gzip_start, sizeof gzip_start);
    bytes_append(&seed, "tile", 4);
    bytes_append_le(&seed, crc32(0, (const uint8_t *)"tile", 4), 4);
    bytes_append_le(&seed, 4, 4);
    return seed;
}

static bool run_tilejson(const uint8_t *data, size_t size)
{
    Error error;
    TileMetadata metadata = tile_metadata_default();
    json_t *root = json_from_bytes(data, size, &error);
    const bool ok = root && tile_metadata_read(root, &metadata, &error);
    json_decref(root);
    return ok;
}

static Bytes seed_tilejson(void)
{
    return fuzz_text(
        "{\"minzoom\":\"2\",\"maxzoom\":14,\"bounds\":[7.1,45,8,46.5],\"scheme\":\"tms\","
        "\"attribution\":\"<a href='x'>&copy; A&#233;&#x4e2d;</a> &amp;<br>b &c\"}");
}

static bool run_cached_answer(const uint8_t *data, size_t size)
{
    CachedAnswer answer = {0};
    const bool ok = cached_answer_parse(data, size, &answer);
    free(answer.body.items);
    return ok;
}

static Bytes seed_cached_answer(void)
{
    const CachedAnswer answer = {.expires_s = 9, .etag = "\"abc\"", .body = fuzz_text("a tile")};
    Bytes seed = {0};
    cached_answer_append(&answer, &seed);
    free(answer.body.items);
    return seed;
}

static bool run_tile(const uint8_t *data, size_t size)
{
    Error error;
    HeightEncoding encoding = HEIGHTS_UNSTATED;
    TilePixels *tile = tile_pixels_decode(data, size, 0, &error);
    const bool ok = tile && heights_choose_encoding(tile, &encoding, &error);
    free(tile);
    return ok;
}

// A lossless WebP of 256x256 pixels, all 1000 m in Terrarium.
static Bytes seed_tile(void)
{
    static const uint8_t webp[] = {82,  73,  70,  70, 36, 0,   0,  0,   87,  69,  66,
                                   80,  86,  80,  56, 76, 24,  0,  0,   0,   47,  255,
                                   192, 63,  0,   7,  80, 244, 14, 70,  255, 3,   0,
                                   138, 244, 255, 63, 69, 244, 63, 245, 191, 255, 0};
    Bytes seed = {0};
    bytes_append(&seed, webp, sizeof webp);
    return seed;
}

static bool run_coordinates(const uint8_t *data, size_t size)
{
    char *text = text_decode(data, size);
    LatLon place;
    const bool ok = coordinates_parse(text, &place);
    free(text);
    return ok;
}

static Bytes seed_coordinates(void)
{
    return fuzz_text("45°49′57.5″N, 6° 51.87' E");
}

static bool run_place(const uint8_t *data, size_t size)
{
    Place place;
    Error error;
    return place_parse_answer(data, size, &place, &error);
}

static Bytes seed_place(void)
{
    return fuzz_text("[{\"lat\":\"45.8\",\"lon\":6.8,\"display_name\":\"Mont Blanc\","
                     "\"boundingbox\":[\"45\",\"46\",\"6\",\"7\"]}]");
}

FUZZ_TARGET(pm_header, run_pm_header, seed_pm_header)
FUZZ_TARGET(pm_directory, run_pm_directory, seed_pm_directory)
FUZZ_TARGET(pm_compressed, run_pm_compressed, seed_pm_compressed)
FUZZ_TARGET(tilejson, run_tilejson, seed_tilejson)
FUZZ_TARGET(cached_answer, run_cached_answer, seed_cached_answer)
FUZZ_TARGET(tile, run_tile, seed_tile)
FUZZ_TARGET(coordinates, run_coordinates, seed_coordinates)
FUZZ_TARGET(place, run_place, seed_place)
