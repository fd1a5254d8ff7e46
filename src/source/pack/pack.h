// A pack as a source.
#pragma once

#include "source/pack/pack_files.h"
#include "source/source.h"

// Opens a folder, or the http(s) URL of one. NULL on failure.
Source *pack_open(const char *location, Error *error);
// Takes over the files, even on failure.
Source *pack_open_files(PackFiles *files, const char *name, Error *error);
