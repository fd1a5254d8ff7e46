// A cache entry's record of the files that it was made from, which tells when to pack again.
#pragma once

#include "base/files.h"
#include "source/pack/manifest.h"

// Notes the present size and times of each path that exists. The caller frees the text.
char *dependencies_describe(const Paths *paths);
// Whether the pack in `folder` has such a record, and nothing in it has changed.
bool dependencies_unchanged(const char *folder);
