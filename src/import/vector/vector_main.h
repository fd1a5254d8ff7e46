// Maps, which need GDAL, converted into a file that the viewer reads by itself.
#pragma once

#include "base/files.h"

// `arguments` are those given to conversion_open, and end with NULL. Writes into `folder`, which
// exists and is empty, and adds every file that it reads to `sources`. GDAL is started.
bool vector_main(char *const *arguments, const char *folder, Paths *sources, Error *error);
