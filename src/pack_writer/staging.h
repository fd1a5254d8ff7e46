// A pack is written in a hidden folder beside its destination, and moved into place in one step.
// Whatever happens on the way, the destination holds the old pack or the new one, whole.
#pragma once

#include "base/error.h"

// What may already be at the destination, besides an empty folder.
typedef enum {
    REPLACE_NOTHING,
    REPLACE_PACK,
    REPLACE_ANYTHING, // for the cache's own entries
} Replace;

typedef struct {
    char *destination;
    char *folder; // write here
    int lock;
    Replace replace;
} Staging;

// Refuses a destination that holds what may not be replaced.
bool staging_check(const char *path, Replace replace, Error *error);
// Checks that, and clears away what killed packers
// left beside the destination.
bool staging_begin(Staging *staging, const char *destination, Replace replace, Error *error);
bool staging_commit(Staging *staging, Error *error);
// Removes the hidden folder. Call it whether or not the others succeeded.
void staging_end(Staging *staging);
