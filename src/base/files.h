// Files and folders. Errors name the path.
#pragma once

#include <stdio.h>

#include "base/bytes.h"
#include "base/error.h"

typedef LIST(char *) Paths; // owns them

void paths_free(Paths *paths);

bool file_exists(const char *path);
bool is_folder(const char *path);
bool is_regular_file(const char *path);
// Case-blind; `extension` includes the dot.
bool path_has_extension(const char *path, const char *extension);
// URLs and GDAL's own names, such as NETCDF:file:variable, are not paths.
bool may_be_gdal_name(const char *name);

// Appends a whole file to `out`, followed by a zero byte that is not counted.
bool file_read(const char *path, size_t limit, Bytes *out, Error *error);
// Reads exactly `size` bytes from an open file, or returns false with errno set (0 if it ended).
bool file_read_at(int descriptor, uint64_t offset, size_t size, uint8_t *out);

// A file that appears whole or not at all: it is written beside its path, then renamed over it.
// A device or pipe is written in place.
typedef struct {
    FILE *stream;
    char *path, *temporary;
} Output;

bool output_open(Output *output, const char *path, Error *error);
// Reports any write that failed since opening, and leaves the old file in that case.
bool output_commit(Output *output, Error *error);
void output_discard(Output *output);
bool file_write(const char *path, const void *data, size_t size, Error *error);

// Makes the folder and any missing parents.
bool folder_create(const char *path, Error *error);
// Removes a folder with everything in it. Links are removed, not followed.
void folder_remove(const char *path);
