// Starting terrawave-pack, which is installed beside this program. No shell is involved.
#pragma once

#include <stdatomic.h>

#include "base/options.h"

// Shared with another thread while the packer runs.
typedef struct {
    atomic_int percent; // -1 until it has begun
    atomic_bool cancelled;
} PackerWatch;

// Replaces this process. Returns only on failure.
bool packer_become(char *const *arguments, Error *error);
// Runs it to the end. Its progress goes to standard error, and its complaint into `error`.
// `watch` may be NULL.
bool packer_run(const Words *arguments, PackerWatch *watch, Error *error);
