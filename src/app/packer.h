// Starting terrawave-pack, which is installed beside this program. No shell is involved.
#pragma once

#include <sys/types.h>

#include "base/options.h"

// Replaces this process. Returns only on failure.
bool packer_become(char *const *arguments, Error *error);
// Runs it to the end. Its progress goes to standard error, and its complaint into `error`.
bool packer_run(const Words *arguments, Error *error);
