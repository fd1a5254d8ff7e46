// Tells a JPEG file that only breaks a rule from one whose picture is damaged.
//
// GDAL passes on a file's first warning and no more, so a harmless one could hide the others.
#pragma once

#include "base/error.h"

// `path` is as GDAL has it. A file of any other kind passes.
bool jpeg_check(const char *path, Error *error);
