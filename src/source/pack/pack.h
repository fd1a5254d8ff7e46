// A pack as a source.
#pragma once

#include "source/pack/pack_files.h"
#include "source/source.h"

// Opens a folder, or the http(s) URL of one. NULL on failure.
Source *pack_open(const char *location, Error *error);
// The same. `is_pack` is false if a server has answered that it has no manifest there.
Source *pack_try(const char *location, bool *is_pack, Error *error);
// Takes over the files, even on failure.
Source *pack_open_files(PackFiles *files, const char *name, Error *error);
