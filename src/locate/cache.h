// The user's cache folder, where rasters and the demo are packed on first use, and web tiles kept.
// Packs come first within its cap, but leave the tiles up to a quarter of it.
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

// NULL on failure; the caller frees it. It may not exist yet.
char *cache_folder(Error *error);
// Marks an entry as just used, and removes the least recently used others until the cache fits its
// cap.
void cache_keep(const char *entry, const Listener *listener);

// Returns the folder of the tiles, or NULL if there is none, and sets how much they may take. The
// caller frees it.
char *cache_make_room_for_tiles(uint64_t *room_bytes, const Listener *listener);

uint64_t cache_cap_bytes(const Listener *listener);

typedef struct {
    size_t packs;
    uint64_t bytes, tile_bytes; // the first includes the second
} CacheUse;

// What is in the cache, after emptying it if asked to.
CacheUse cache_measure(const char *root, bool clear);
