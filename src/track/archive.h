// The contents of a file that may be gzipped, or be a zip archive with a track in it.
#pragma once

#include "base/files.h"

// Reads up to `most` bytes of them. Of a zip archive that is doc.kml, or else the first file that
// is named as a track is. A gzipped file that breaks off gives what it has.
bool archive_read(const char *path, size_t most, Bytes *out, bool *cut_short, Error *error);
