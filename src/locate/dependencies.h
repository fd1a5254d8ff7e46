// A cache entry's record of the files that it was made from, which tells when to pack again.
#pragma once

#include "base/files.h"
#include "source/pack/manifest.h"

// Folds a name into a cache key, so that the key follows what it names from any folder.
uint64_t dependencies_hash_name(uint64_t hash, const char *name);
// Folds in the environment variables that change how GDAL and PROJ read a file.
uint64_t dependencies_hash_environment(uint64_t hash);

// Notes the present state of each path that exists, and of the sidecar files beside it. A relative
// path stays so, as GDAL would look for it afresh from another folder. `remote_stamp` stands for
// what only the importer can look at; 0 for nothing. The caller frees the text.
char *dependencies_describe(const Paths *paths, uint64_t remote_stamp);
bool dependencies_write(const char *folder, const char *record, Error *error);
// Whether `folder` has such a record, with nothing remote, and nothing in it has changed.
bool dependencies_unchanged(const char *folder);
// Whether `folder` has exactly this record.
bool dependencies_match(const char *folder, const char *record);
// Of the files' names, sizes and times. It is the same on every machine that mounts them.
uint64_t dependencies_fingerprint(const Paths *paths);

// Whether a file is of a kind that says how to read the raster beside it.
bool is_sidecar(const char *name);
