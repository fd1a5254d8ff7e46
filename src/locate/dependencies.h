// A cache entry's record of the files that it was made from, which tells when to pack again.
#pragma once

#include "base/files.h"
#include "source/pack/manifest.h"

// Folds a name into a cache key, so that the key follows what it names from any folder.
uint64_t dependencies_hash_name(uint64_t hash, const char *name);
// Notes the present size and times of each path that exists. The caller frees the text.
char *dependencies_describe(const Paths *paths);
// Whether the pack in `folder` has such a record, and nothing in it has changed.
bool dependencies_unchanged(const char *folder);
