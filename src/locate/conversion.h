// Files other than rasters that the importer converts into the cache on first use.
#pragma once

#include "locate/importer.h"

// The importer's first argument for this. The entry's folder and the caller's arguments follow.
#define CONVERSION_COMMAND "--convert"

// Returns the folder that holds the result of `arguments`, making it unless it is there and still
// current. `input` names the file that they convert, and comes last on the importer's command line.
// `watch` may be NULL. NULL on failure; the caller frees it.
char *conversion_open(const Words *arguments, const char *input, ImportWatch *watch,
                      const Listener *listener, Error *error);
