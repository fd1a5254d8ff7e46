// Whose data is in the picture, in its bottom right corner.
#pragma once

#include "overlay/overlay.h"

// It shows the terrain's credit, and then `*more`, which outlives it and may change.
Overlay *credit_create(char *const *more);
// Either may be empty, and the second is left out if the first has it. The caller frees the result.
char *credits_join(const char *first, const char *second);
