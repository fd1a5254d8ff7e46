#include "source/tiles/tile_set.h"

#include <stdio.h>

#include "source/tiles/tile_pixels.h"
#include "source/tiles/tile_probe.h"

// A large tile is read a quarter at a time, and not always soon after.
enum { CODED_BYTES = 6 << 20, DECODED_BYTES = 4 << 20, LARGE_DECODED_BYTES = 13 << 20 };

typedef struct {
    size_t count;
    uint8_t items[];
} Coded;

typedef struct {
    TileSet *set;
    TileId id;
    const atomic_bool *cancelled;
    char name[40];
} Asking;

static Asking ask_for(TileSet *set, TileId id, const atomic_bool *cancelled)
{
    Asking asking = {set, id, cancelled, ""};
    snprintf(asking.name, sizeof asking.name, "tile %d/%d/%d", id.zoom, id.x, id.y);
    return asking;
}

// Its place when all zooms are laid end to end.
static uint64_t key_of(TileId id)
{
    return ((uint64_t)1 << 2 * id.zoom) + ((uint64_t)id.y << id.zoom) + (uint64_t)id.x;
}

static bool make_coded(void *context, Made *out, Error *error)
{
    const Asking *asking = context;
    TileArchive *archive = asking->set->archive;
    Bytes bytes = {0};
    const bool ok = archive->read(
        archive, &(TileRequest){asking->id, asking->name, asking->cancelled}, &bytes, error);
    *out = (Made){0};
    if (ok && bytes.count) {
        Coded *coded = memory_new(1, sizeof *coded + bytes.count);
        coded->count = bytes.count;
        memcpy(coded->items, bytes.items, bytes.count);
        *out = (Made){coded, bytes.count};
    }
    free(bytes.items);
    return ok;
}

static bool make_pixels(void *context, Made *out, Error *error)
{
    const Asking *asking = context;
    TileSet *set = asking->set;
    const void *item;
    if (!shared_cache_get(set->coded, key_of(asking->id), make_coded, context, &item, error))
        return false;
    const Coded *coded = item;
    Error cause;
    TilePixels *tile =
        coded ? tile_pixels_decode(coded->items, coded->count, set->tile_size, &cause) : NULL;
    // Kept, the bad bytes would answer every later try.
    (coded && !tile ? shared_cache_forget : shared_cache_let_go)(set->coded, key_of(asking->id));
    *out = (Made){tile, tile ? (size_t)at(0, tile->size, 4 * tile->size) : 0};
    return tile || !coded || FAIL(error, "%s %s", asking->name, cause.text);
}

// On success it is held. It is NULL if there is no such tile.
static bool hold_pixels(Asking *asking, const TilePixels **tile, Error *error)
{
    const void *item = NULL;
    const bool ok = shared_cache_get(asking->set->decoded, key_of(asking->id), make_pixels, asking,
                                     &item, error);
    *tile = item;
    return ok;
}

static bool find_tile(void *context, TileId id, bool *found, Error *error)
{
    Asking asking = ask_for(context, id, NULL);
    const TilePixels *tile;
    if (!hold_pixels(&asking, &tile, error))
        return false;
    *found = tile != NULL;
    shared_cache_let_go(asking.set->decoded, key_of(id));
    return true;
}

static bool learn_from(TileSet *set, TileId id, Error *error)
{
    Asking asking = ask_for(set, id, NULL);
    const TilePixels *tile;
    if (!hold_pixels(&asking, &tile, error))
        return false;
    const bool ok = (tile || FAIL(error, "%s has gone", asking.name)) &&
                    (set->components > 1 || heights_choose_encoding(tile, &set->encoding, error));
    set->tile_size = ok ? tile->size : 0;
    set->zooms[0] = id.zoom;
    if (set->tile_size > SMALLEST_TILE)
        shared_cache_set_budget(set->decoded, LARGE_DECODED_BYTES);
    shared_cache_let_go(set->decoded, key_of(id));
    return ok;
}

TileSet *tile_set_open(TileArchive *archive, const TileSetOptions *options, Error *error)
{
    const TileMetadata *metadata = &archive->metadata;
    TileSet *set = NEW(TileSet, 1);
    *set = (TileSet){.archive = archive,
                     .name = text_format("%s", options->name),
                     .area = mercator_area(metadata->bounds),
                     .components = options->is_heights ? 1 : 3,
                     .zooms = {max_i32(metadata->zooms[0], 0),
                               metadata->zooms[1] == UNKNOWN_ZOOM ? MOST_ZOOM : metadata->zooms[1]},
                     .encoding = options->encoding ? options->encoding : metadata->encoding,
                     .listener = options->listener,
                     .coded = shared_cache_create(CODED_BYTES),
                     .decoded = shared_cache_create(DECODED_BYTES)};
    const TileProbe probe = {
        set->area, {set->zooms[0], set->zooms[1]}, options->near, find_tile, set};
    TileId sample;
    if ((!metadata->is_vector ||
         FAIL(error, "it holds vector tiles, which are shapes and not pictures or heights")) &&
        (set->area.bottom > set->area.top ||
         FAIL(error, "its bounds lie beyond 85 degrees, where web tiles end")) &&
        tile_probe(&probe, &sample, error) && learn_from(set, sample, error))
        return set;
    error_prefix(error, "%s", set->name);
    tile_set_close(set);
    return NULL;
}

void tile_set_close(TileSet *set)
{
    if (!set)
        return;
    shared_cache_destroy(set->coded);
    shared_cache_destroy(set->decoded);
    set->archive->close(set->archive);
    free(set->name);
    free(set);
}

static void split_colours(const uint8_t *rgba, size_t count, float *red, size_t area)
{
    for (size_t i = 0; i < count; i++) {
        red[i] = rgba[4 * i + 3] < 128 ? NAN : (float)rgba[4 * i];
        red[area + i] = rgba[4 * i + 1];
        red[2 * area + i] = rgba[4 * i + 2];
    }
}

// Of a set whose first tile was all void, each tile is its own guide.
static bool convert(const Asking *asking, const TilePixels *tile, Rect part, float *planes,
                    Error *error)
{
    TileSet *set = asking->set;
    // Those that were read while opening have yet to be checked.
    if (tile->size != set->tile_size)
        return FAIL(error, "%s is the wrong size: %d pixels, where the others are %d", asking->name,
                    tile->size, set->tile_size);
    if (tile->lossy && set->components == 1 && !atomic_exchange(&set->warned, true))
        listener_tell(&set->listener,
                      "warning: %s: %s has lossy compression, which makes its heights wrong",
                      set->name, asking->name);
    HeightEncoding encoding = set->encoding;
    if (set->components == 1 && !encoding && !heights_choose_encoding(tile, &encoding, error))
        return false;
    for (int32_t y = 0; y < part.height; y++) {
        const uint8_t *row = tile->rgba + 4 * at(part.x, part.y + y, tile->size);
        if (set->components == 1)
            heights_decode(encoding, row, (size_t)part.width, planes + at(0, y, part.width));
        else
            split_colours(row, (size_t)part.width, planes + at(0, y, part.width), rect_area(part));
    }
    return true;
}

bool tile_set_read(TileSet *set, int32_t zoom, Rect pixels, const atomic_bool *cancelled,
                   float **planes, Error *error)
{
    const int32_t size = set->tile_size;
    Asking asking = ask_for(set, (TileId){zoom, pixels.x / size, pixels.y / size}, cancelled);
    const TilePixels *tile;
    *planes = NULL;
    bool ok = hold_pixels(&asking, &tile, error);
    if (ok) {
        *planes = tile ? NEW(float, (size_t)set->components *rect_area(pixels)) : NULL;
        ok = !tile || convert(&asking, tile,
                              (Rect){pixels.x % size, pixels.y % size, pixels.width, pixels.height},
                              *planes, error);
        shared_cache_let_go(set->decoded, key_of(asking.id));
    }
    if (!ok) {
        free(*planes);
        *planes = NULL;
    }
    return ok;
}
