// The user's cache folder, where rasters and the demo are packed on first use.
#pragma once

#include "base/error.h"

// NULL on failure; the caller frees it. It may not exist yet.
char *cache_folder(Error *error);
// Marks an entry as just used, and removes the least recently used others until the cache fits its
// cap.
void cache_keep(const char *entry);
