// Text as people save it: UTF-8 with or without a byte-order mark, or UTF-16, with any line ending.
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

// Returns UTF-8 with '\n' line endings and no mark; the caller frees it. Bytes of a legacy code
// page pass through.
char *text_decode(const uint8_t *data, size_t size);
// NULL on failure.
char *text_file_read(const char *path, size_t limit, Error *error);

// Cuts the next line from `*cursor`, in place. NULL at the end.
char *text_next_line(char **cursor);
