// The user's cache folder, where rasters and the demo are packed on first use.
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

// NULL on failure; the caller frees it. It may not exist yet.
char *cache_folder(Error *error);
// Marks an entry as just used, and removes the least recently used others until the cache fits its
// cap.
void cache_keep(const char *entry, const Listener *listener);

uint64_t cache_cap_bytes(const Listener *listener);

typedef struct {
    size_t packs;
    uint64_t bytes;
} CacheUse;

// What is in the cache, after emptying it if asked to.
CacheUse cache_measure(const char *root, bool clear);
