// Starting terrawave-pack, which is installed beside this program. No shell is involved.
#pragma once

#include <stdatomic.h>

#include "base/options.h"

#define IMPORTER_NAME "terrawave-pack"

// Shared with another thread while the importer runs.
typedef struct {
    const char *program; // or NULL for the one beside this program
    const Listener
        *listener;      // or NULL; it then hears the importer's notices, and nothing is printed
    atomic_int percent; // -1 until it has begun
    atomic_bool cancelled;
} ImportWatch;

// Replaces this process. Returns only on failure.
bool importer_become(char *const *arguments, Error *error);
// Runs it to the end. Its progress goes to standard error, and its complaint into `error`.
// `watch` may be NULL.
bool importer_run(const Words *arguments, ImportWatch *watch, Error *error);
